import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { mongo } from 'mongoose';

export type Json = Record<string, any>;

const { BSON } = mongo;
const [OP_REPLY, OP_QUERY, OP_MSG] = [1, 2004, 2013];
const MORE_TO_COME = 2;

/** Speaks MongoDB's wire protocol on a free port of the loopback interface. */
export async function listen(answer: (command: Json) => Json): Promise<{ host: string; close(): Promise<void> }> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    let pending = Buffer.alloc(0);
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
    socket.on('data', (data: Buffer) => {
      pending = Buffer.concat([pending, data]);
      while (pending.length >= 4 && pending.length >= pending.readInt32LE()) {
        const message = pending.subarray(0, pending.readInt32LE());
        pending = pending.subarray(message.length);
        socket.write(replyTo(message, answer));
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    host: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}

function replyTo(message: Buffer, answer: (command: Json) => Json): Buffer {
  const documentAt = (offset: number) =>
    BSON.deserialize(message.subarray(offset, offset + message.readInt32LE(offset)));
  const frame = (opCode: number, prelude: Buffer, reply: Json) => {
    const body = BSON.serialize(reply, { ignoreUndefined: true });
    return Buffer.concat([int32s(16 + prelude.length + body.length, 0, message.readInt32LE(4), opCode), prelude, body]);
  };

  // Only the handshake uses the old form: flags, a collection's name, two counts and the command.
  if (message.readInt32LE(12) === OP_QUERY) {
    return frame(OP_REPLY, int32s(0, 0, 0, 0, 1), answer(documentAt(message.indexOf(0, 20) + 9)));
  }
  const reply = answer(documentAt(21));
  return message.readInt32LE(16) & MORE_TO_COME ? Buffer.alloc(0) : frame(OP_MSG, Buffer.alloc(5), reply);
}

function int32s(...values: number[]): Buffer {
  const buffer = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => buffer.writeInt32LE(value, 4 * index));
  return buffer;
}
