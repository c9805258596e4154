// The record of one resource's change, before it is committed.

import type { Quad } from '@rdfjs/types'
import type { Field, Operation, EffectiveType, Rules } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import type { Action } from '../hooks.js'

/** One resource's part in a transaction. */
export interface Write {
  readonly action: Action
  readonly iri: string
  readonly effectiveType: EffectiveType
  readonly previous: Resource | undefined
  /** The new state or, for a delete, the stored one. */
  quads: readonly Quad[]
  /** Its dotted key in the body, or '' for the root. */
  readonly path: string
  /** The operation whose rules and shape apply, where one was called. */
  readonly operation?: Operation
  /** Lists of rules that must grant beside the operation's. */
  readonly rules?: readonly Rules[]
  /** The fields with write rules that it changes. */
  readonly touched?: readonly Field[]
  /** Whether the body left the resource as it is stored. */
  readonly unchanged?: boolean
  /** Whether the body added or removed a child in one of its inverse fields. */
  isRelinked?: boolean
}
