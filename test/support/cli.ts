import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { afterTest } from './cleanup.js'
import { client } from './server.js'

export const ROOT = join(import.meta.dirname, '../..')

/** Starts the built command. */
export function start(
  args,
  { env = {}, node = [], cwd = ROOT, main = join(ROOT, 'dist/cli/main.js') } = {},
) {
  const child = spawn(process.execPath, [...node, main, ...args], {
    cwd,
    env: { ...process.env, ...env },
  })
  const output = { stdout: '', stderr: '' }
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text))
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text))
  const exited = once(child, 'close').then(([status]) => ({ status, ...output }))
  afterTest(() => (child.kill('SIGKILL'), exited))
  return { child, output, exited }
}

export const run = (args, options?) => start(args, options).exited

/** `boxturtle serve` on a free port, once it is ready. */
export async function served(args, options?) {
  const server = start(['serve', '--port', '0', ...args], options)
  const failed = server.exited.then(({ stderr }) => Promise.reject(new Error(stderr)))
  const ready = /serving (\S+) on \S+:(\d+)/
  while (!ready.test(server.output.stdout))
    await Promise.race([once(server.child.stdout, 'data'), failed])
  const [, base, port] = ready.exec(server.output.stdout)
  const stop = (signal = 'SIGTERM') => (server.child.kill(signal as NodeJS.Signals), server.exited)
  return { ...server, ...client(`http://localhost:${port}/`), base, port, stop }
}

/** Waits for something that happens after a response. */
export async function eventually(check, ms = 10_000) {
  for (const end = Date.now() + ms; ;) {
    try {
      return await check()
    } catch (error) {
      if (Date.now() > end) throw error
      await new Promise((resolve) => setTimeout(resolve, 25))
    }
  }
}
