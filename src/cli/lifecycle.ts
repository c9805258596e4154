// Starts and stops an HTTP server.

import { once } from 'node:events'
import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { OperatorError } from '../errors/operator-error.js'
import { codeOf, messageOf } from '../errors/problem.js'

const GRACE_MS = 30_000

/** Starts listening, and returns the port, which the system chooses if 0 is given. */
export async function listen(server: Server, port: number, host: string): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening')
    return (server.address() as AddressInfo).port
  } catch (error) {
    throw new OperatorError(
      codeOf(error) === 'EADDRINUSE'
        ? `Port ${port} on ${host} is in use. Stop what is using it, or choose another with --port.`
        : `Cannot listen on ${host}, port ${port}: ${messageOf(error)}`,
    )
  }
}

export function stopSignal(): Promise<unknown> {
  // Keep listening after the first signal, since under npm Ctrl-C arrives twice.
  return new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve))
}

/** Takes no more requests, and waits for those under way. */
export async function drain(server: Server): Promise<void> {
  // A kept-alive connection becomes idle only once its request has ended.
  const sweep = setInterval(() => server.closeIdleConnections(), 20)
  const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS)
  await once(server.close(), 'close')
  clearInterval(sweep)
  clearTimeout(deadline)
}
