export default function announceDatabases(): void {
  const servers = [
    ['PostgreSQL', 'POSTGRES_URL'],
    ['MariaDB', 'MYSQL_URL'],
  ];
  const used = servers.filter(([, variable]) => process.env[variable]).map(([name]) => name);
  const unused = servers.filter(([, variable]) => !process.env[variable]);
  console.log(`\nTesting on ${['SQLite', ...used].join(', ')}.`);
  for (const [name, variable] of unused) console.log(`Set ${variable} to test on ${name} too.`);
  if (!process.env.MONGODB_URL && !process.env.MONGOD) {
    console.log('Mongoose is tested on a stand-in. Set MONGOD or MONGODB_URL to test it on MongoDB.');
  }
  if (!process.env.REDIS_URL) console.log('Set REDIS_URL to test subscriptions across processes too.');
}
