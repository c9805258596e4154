import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, mkdtempSync, rmSync } from 'node:fs'
import { createServer, type AddressInfo, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** Starts a real service in a scratch folder. It fails where the service is not installed, and ends with this process. */
export async function startService(command, ready: RegExp, argumentsFor) {
  const dir = mkdtempSync(join(tmpdir(), 'boxturtle-service-'))
  chmodSync(dir, 0o755)
  const child = spawn(command, argumentsFor(dir), {
    cwd: dir,
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
  })
  const stop = () => {
    process.off('exit', stop)
    child.kill('SIGKILL')
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 })
  }
  process.on('exit', stop)
  let output = ''
  await new Promise<void>((resolve, reject) => {
    child.on('error', () =>
      reject(new Error(`${command} is not installed. .ci/run installs it on Debian.`)),
    )
    child.on('exit', () => reject(new Error(`${command} ended:\n${output}`)))
    for (const stream of [child.stdout, child.stderr] as Socket[]) {
      stream.on('data', (chunk) => ready.test((output += chunk)) && resolve())
    }
  })
  for (const handle of [child, child.stdin, child.stdout, child.stderr] as Socket[]) handle.unref()
  return { stop, signal: (name) => child.kill(name) }
}
