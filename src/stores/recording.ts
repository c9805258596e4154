// Records what one request reads, since that decides which writes make its answer stale.

import type { Condition, Selection } from '../model/query.js'
import type { Found } from './bounded-read.js'
import type { Backlink, MemberQuery, Members, Need, ResourceStore } from './contract.js'
import { StoreWrapper } from './store-wrapper.js'

/**
 * What one request has read, and whether its answer may be cached. All contexts of the request
 * share it.
 */
export class RequestRecord {
  /** The resources that were asked for, whether they exist or not. */
  readonly iris = new Set<string>()
  /** The types whose instances were queried. Undefined stands for a query over all resources. */
  readonly types = new Set<string | undefined>()
  /** Set once user code has had a say in the answer, since nothing tells when that would change. */
  uncacheable = false
  /**
   * Set where user code could have refused the request, so that no shared cache may keep the
   * answer.
   */
  isPrivate = false
  /** Set once the request's languages have had a say in the answer. */
  variesByLanguage = false
}

/** Notes each read and query in a record. */
export class RecordingStore extends StoreWrapper {
  constructor(
    store: ResourceStore,
    private readonly record: RequestRecord,
  ) {
    super(store)
  }

  override read(iris: readonly string[], need?: Need): Promise<Found> {
    for (const iri of iris) this.record.iris.add(iri)
    return super.read(iris, need)
  }

  protected override readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<Found | undefined> {
    for (const iri of iris) this.record.iris.add(iri)
    return super.readAtMost(iris, bytes)
  }

  override linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    this.record.types.add(undefined)
    return super.linksTo(iri, properties)
  }

  override members(query: MemberQuery): Promise<Members> {
    this.#note(query)
    return super.members(query)
  }

  #note({ types, where }: Selection): void {
    if (types.length === 0) this.record.types.add(undefined)
    for (const type of types) this.record.types.add(type)
    const visit = (condition: Condition): void => {
      if (condition.is === 'all' || condition.is === 'any') condition.of.forEach(visit)
      else if (condition.is === 'not') visit(condition.of)
      else if (condition.is === 'linking') this.#note(condition.to)
      else if (condition.is === 'linkedBy') this.#note(condition.from)
    }
    where.forEach(visit)
  }
}
