import type { NextFunction, Request, Response } from 'express'
import type { Scope } from '../resources/scope.js'
import type { Address } from './address.js'
import type { Settings } from './options.js'
import type { ServedSite } from './sites.js'

/** One request on its way through the middleware. */
export interface Exchange {
  readonly req: Request
  readonly res: Response
  readonly next: NextFunction
  readonly settings: Settings
  readonly site: ServedSite
  readonly address: Address
  readonly scope: Scope
  /** HEAD is dispatched as GET. */
  readonly method: string
}
