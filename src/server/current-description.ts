// Keeps the description that a middleware serves in step with its Api.

import type { DatasetCore } from '@rdfjs/types'
import { Api } from '../description/api.js'
import {
  documentationPathOf,
  loaderOf,
  type ApiLike,
  type Loaded,
} from '../description/description-loader.js'
import { AuthoringError, formatDiagnostic } from '../errors/diagnostics.js'
import { messageOf, Problem } from '../errors/problem.js'
import { namedNode } from '../rdf/terms.js'
import type { Logger } from '../util/logger.js'

const faulty = (): Problem =>
  new Problem('internal-error', 'The API description has an error. The log names it.')

/**
 * The description of one middleware. It is read at the start and for the first request, and again
 * when the app replaces `api.dataset` or resets `api.initialized`.
 */
export class CurrentDescription {
  #loaded: Loaded | undefined
  #fault: unknown
  #updating: Promise<void> | undefined
  /** The Api's state when it was last read. */
  #seen: { dataset: DatasetCore; initialized: boolean | undefined } | undefined
  #isRequested = false

  constructor(
    private readonly api: ApiLike,
    private readonly allowClashes: boolean,
    private readonly logger: Logger,
  ) {
    // Wait a tick, since the caller may still add files. An `init()` of the app's own waits for a base.
    void Promise.resolve().then(async () => {
      for (const warning of loaderOf(api).optionWarnings) logger.warn({}, warning)
      if (!this.#hasOwnInit) await this.#update('')
    })
  }

  get #hasOwnInit(): boolean {
    return this.api.init !== Api.prototype.init
  }

  get #needsInit(): boolean {
    return !this.#seen || (this.#seen.initialized === true && !this.api.initialized)
  }

  /** Whether this is the latest sound description. */
  is(loaded: Loaded): boolean {
    return loaded === this.#loaded
  }

  /** Whether `get` has to read the Api again. */
  get isStale(): boolean {
    return !this.#isRequested || this.#needsInit || this.#seen?.dataset !== this.api.dataset
  }

  /** Resolves to the description, or rejects with a 500 if there has never been a sound one. */
  async get(base: string, isRequest: boolean): Promise<Loaded> {
    await this.#updating
    if (this.isStale) await this.#update(base)
    this.#isRequested ||= isRequest
    if (this.#loaded) return this.#loaded
    throw faulty()
  }

  /** Logs why a description cannot be used, once for each fault. */
  report(fault: unknown): void {
    if (fault === this.#fault) return
    this.#fault = fault
    const outcome = this.#loaded ? ' The last sound one keeps serving.' : ''
    this.logger.error({}, `The API description cannot be used.${outcome}\n${messageOf(fault)}`)
  }

  #update(base: string): Promise<void> {
    return (this.#updating ??= this.#read(base).finally(() => (this.#updating = undefined)))
  }

  /** Rejects only if the app's own `init()` does. The next request then tries that again. */
  async #read(base: string): Promise<void> {
    const { api, allowClashes } = this
    if (this.#hasOwnInit && this.#needsInit) await this.#init(base)
    try {
      const loaded = await loaderOf(api).load({ allowClashes })
      if (loaded !== this.#loaded)
        for (const warning of loaded.checked.warnings)
          this.logger.warn({}, formatDiagnostic(warning))
      this.#loaded = loaded
    } catch (fault) {
      this.report(fault)
    }
    this.#seen = { dataset: api.dataset, initialized: api.initialized }
  }

  async #init(base: string): Promise<void> {
    const { api } = this
    // hydra-box names the documentation first, and an `init()` may rely on that.
    const assumed = namedNode(base + documentationPathOf(api).slice(1))
    api.term ??= assumed
    try {
      await api.init()
    } catch (cause) {
      if (cause instanceof AuthoringError) this.report(cause)
      throw cause instanceof AuthoringError
        ? faulty()
        : new Error("The Api's init() failed.", { cause })
    } finally {
      if (api.term === assumed) api.term = undefined
    }
  }
}
