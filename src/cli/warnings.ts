// Finds what would be unsafe to serve in public.

import { isSafeMethod } from '../model/built-ins.js'
import type { Model } from '../model/model.js'
import { isOpenToAll, listRoutes } from '../routing/routes.js'

export function isLoopback(host: string): boolean {
  return /^(localhost|127\.[\d.]+|::1)$/.test(host)
}

/** Returns the titles of the operations that change data and that anyone may call. */
export function openWrites(model: Model): string[] {
  const open = listRoutes(model).filter(
    (route) => !isSafeMethod(route.operation.method) && isOpenToAll(route),
  )
  return [...new Set(open.map(({ operation }) => operation.title))]
}
