// The peer: Fastify over HTTPS with one route and nothing else. Arguments: a PEM file and a port.
const { readFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { join } = require('node:path');

// The very version that the controller serves with.
const fastify = createRequire(join(__dirname, '../../plugins/core/web/package.json'))('fastify');

const [pemFile = '', port] = process.argv.slice(2);
const pem = readFileSync(pemFile);
const app = fastify({ https: { key: pem, cert: pem } });
app.get('/sdn/bench/v1.0/switches/:id', (/** @type {{ params: { id: string } }} */ { params }) => ({
  switch: { id: params.id, name: 'edge', ip: '192.0.2.7', active: true },
}));
app.listen({ host: '127.0.0.1', port: Number(port) }).then(() => console.log('ready'));
