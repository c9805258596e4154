import type { Model } from '../../model/model.js'
import type { Condition, Selection } from '../../model/query.js'
import { toUri } from '../../rdf/iri.js'
import { typesOf } from '../../rdf/terms.js'
import { readAtMost } from '../../stores/bounded-read.js'
import type {
  Change,
  CommitResult,
  Guard,
  Backlink,
  MemberQuery,
  Members,
  ResourceStore,
  StoredResource,
} from '../../stores/contract.js'
import type { ChangedResource } from '../../stores/watching.js'

/** Stands for all the data: every write purges it. */
export const EVERYTHING = '*'

/** Proxies cap a header at 8 kB. */
const MAX_HEADER_LENGTH = 6000

/** A resource's tag is its path. */
export function tagOf({ base }: Model, iri: string): string {
  const name = iri.startsWith(base) ? iri.slice(base.length - 1) : iri
  return /^[\w./~-]*$/.test(name) ? name : toUri(name).replaceAll(',', '%2C')
}

/** Any list of a class's instances has the tag of that class's collection. */
function tagOfType(model: Model, type: string): string {
  return tagOf(model, model.classes.get(type)?.collection ?? type)
}

/** The tags of the responses that a commit may have made stale. */
export function staleTags(model: Model, touched: readonly ChangedResource[]): Set<string> {
  const tags = new Set([EVERYTHING])
  for (const { iri, before, after } of touched) {
    tags.add(tagOf(model, iri))
    for (const quads of [before, after])
      for (const type of typesOf({ iri, quads })) tags.add(tagOfType(model, type))
  }
  return tags
}

export function toHeader(tags: Iterable<string>, fallback: string): string {
  const header = [...tags].join(',')
  return header.length > MAX_HEADER_LENGTH ? `${fallback},${EVERYTHING}` : header
}

/** A store that notes what one response has read, found or not, since that is what it depends on. */
export class Recorder implements ResourceStore {
  readonly iris = new Set<string>()
  readonly listTags = new Set<string>()

  constructor(
    private readonly model: Model,
    private readonly store: ResourceStore,
  ) {}

  get readOnly(): boolean | undefined {
    return this.store.readOnly
  }

  read(iris: readonly string[]): Promise<ReadonlyMap<string, StoredResource>> {
    for (const iri of iris) this.iris.add(iri)
    return this.store.read(iris)
  }

  get sortsByIri(): boolean | undefined {
    return this.store.sortsByIri
  }

  readAtMost(
    iris: readonly string[],
    bytes: number,
  ): Promise<ReadonlyMap<string, StoredResource> | undefined> {
    for (const iri of iris) this.iris.add(iri)
    return readAtMost(this.store, iris, bytes)
  }

  linksTo(iri: string, properties: readonly string[]): Promise<readonly Backlink[]> {
    this.listTags.add(EVERYTHING)
    return this.store.linksTo(iri, properties)
  }

  members(query: MemberQuery): Promise<Members> {
    this.#note(query)
    return this.store.members(query)
  }

  commit(changes: readonly Change[], guards?: readonly Guard[]): Promise<CommitResult> {
    return this.store.commit(changes, guards)
  }

  #note({ types, where }: Selection): void {
    if (types.length === 0) this.listTags.add(EVERYTHING)
    for (const type of types) this.listTags.add(tagOfType(this.model, type))
    const visit = (condition: Condition): void => {
      if (condition.is === 'all' || condition.is === 'any') condition.of.forEach(visit)
      else if (condition.is === 'not') visit(condition.of)
      else if (condition.is === 'linking') this.#note(condition.to)
      else if (condition.is === 'linkedBy') this.#note(condition.from)
    }
    where.forEach(visit)
  }
}
