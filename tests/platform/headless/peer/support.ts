// Servers on loopback that last for one test.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { WebServer } from '../../../../src/platform/headless/peer/web/server.ts';

export const quiet = () => undefined;

/** The peer's own web server with these routes. Gives its URL. */
export async function serve(routes, options = {}) {
  const web = new WebServer({ log: quiet, ...options });
  await web.listen('127.0.0.1', [0]);
  if (routes) web.serve(routes);
  onTestFinished(() => web.close());
  return `http://127.0.0.1:${web.port}`;
}

/** A server that answers as told. Gives its URL and the requests that it has had. */
export async function mockServer(handle) {
  const requests = [];
  const server = createServer((incoming, response) => {
    requests.push(incoming);
    handle(incoming, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

/** Sends the path and the headers as they are, which `fetch` would tidy. */
export async function rawRequest(url, path, { body, ...options } = {}) {
  const outgoing = request(url, { path, ...options });
  if (body) outgoing.write(body);
  const [response] = await once(outgoing.end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

export const post = (url, value, headers = {}) =>
  fetch(url, { method: 'POST', body: JSON.stringify(value), headers });
