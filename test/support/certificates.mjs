import { join } from 'node:path';
import { output } from './child.mjs';
import { scratchFolder } from './folders.mjs';
import { LOOPBACK } from './ports.mjs';

/** A throwaway authority, and a server's and a client's certificate from it. All are paths of PEM files. */
export async function makeCertificates() {
  const folder = scratchFolder('tls');
  async function issue(name, ...options) {
    const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
    const request = 'req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256'.split(' ');
    await output('openssl', [...request, '-subj', `/CN=${name}`, '-out', cert, '-keyout', key, ...options]);
    return { cert, key };
  }
  const authority = await issue('authority');
  const signed = ['-CA', authority.cert, '-CAkey', authority.key, '-addext', 'basicConstraints=CA:FALSE'];
  return {
    ca: authority.cert,
    server: await issue('server', ...signed, '-addext', `subjectAltName=IP:${LOOPBACK},DNS:localhost`),
    client: await issue('client', ...signed),
  };
}
