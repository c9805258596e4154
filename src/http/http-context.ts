import type { Request, Response } from 'express'
import type { OperationContext } from '../operations/operation-context.js'
import type { Candidate } from '../routing/dispatch.js'
import type { MountedApi } from '../server/mount-cache.js'
import type { Settings } from '../server/options.js'
import type { Address } from './address.js'

/** One request on its way through the middleware. */
export interface HttpContext {
  readonly req: Request
  readonly res: Response
  readonly next: () => void
  readonly settings: Settings
  readonly mounted: MountedApi
  readonly address: Address
  readonly context: OperationContext
  /** HEAD is dispatched as GET. */
  readonly method: string
  /** The cache's epoch before anything was read. */
  readonly epoch: number
  /** The operation that user code was shown, once one is chosen. */
  match?: Candidate
  isDecorated?: boolean
}
