// Retries a write that lost to another.

import { setTimeout as sleep } from 'node:timers/promises'
import { contention } from '../../errors/problem.js'
import { Mutex } from '../../util/mutex.js'

const ATTEMPTS = 30

const queues = new Map<string, { mutex: Mutex; waiting: number }>()

/**
 * Runs an attempt until it returns a result, which it does not after a conflict. Retries with one
 * `key` run one at a time, which only saves work: the store's revisions keep writes safe.
 */
export async function retryUntilCommitted<Result>(
  key: string,
  attempt: (isRetry: boolean) => Promise<Result | undefined>,
): Promise<Result> {
  const first = await attempt(false)
  if (first !== undefined) return first
  const queue = queues.get(key) ?? { mutex: new Mutex(), waiting: 0 }
  queues.set(key, queue)
  queue.waiting++
  try {
    return await queue.mutex.runExclusive(async () => {
      for (let tries = 1; tries < ATTEMPTS; tries++) {
        const result = await attempt(true)
        if (result !== undefined) return result
        await sleep(Math.random() * 5 * tries)
      }
      throw contention()
    })
  } finally {
    if (--queue.waiting === 0) queues.delete(key)
  }
}
