import { NestFactory } from '@nestjs/core';
import { AppModule } from './app.module.js';

const app = await NestFactory.create(AppModule, { logger: ['warn', 'error'] });
await app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
console.log(`The todo API is at ${await app.getUrl()}/graphql`);
