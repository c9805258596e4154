import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterTest } from './cleanup.js'
import { startService } from './services.js'

const SHIPPED = readFileSync(join(import.meta.dirname, '../../deploy/nginx.conf'), 'utf8')
const TEMPORARY = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']

/** Debian's nginx on a port, with the shipped configuration, in front of another port. */
export async function startNginx(port, upstream, edit = (conf) => conf) {
  const conf = edit(SHIPPED).replace(':9000', `:${upstream}`).replace('8080', `127.0.0.1:${port}`)
  const nginx = await startService('nginx', /getrlimit/, (dir) => {
    writeFileSync(
      join(dir, 'nginx.conf'),
      `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
      http { access_log off; ${TEMPORARY.map((name) => `${name}_temp_path ${name};`).join(' ')}
      ${conf} }`,
    )
    return ['-p', dir, '-c', 'nginx.conf', '-e', 'stderr']
  })
  afterTest(nginx.stop)
}
