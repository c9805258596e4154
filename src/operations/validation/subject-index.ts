// A minimal dataset over an array of quads.

import type { DatasetCore, Quad } from '@rdfjs/types'
import { termKey, type MatchArguments } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'

/** A read-only dataset for the SHACL engine, which asks for one subject at a time. */
export class SubjectIndex implements DatasetCore {
  #bySubject: Map<string, Quad[]> | undefined

  constructor(private readonly quads: readonly Quad[]) {}

  get size(): number {
    return this.quads.length
  }

  match(...[subject, predicate, object]: MatchArguments): DatasetCore {
    const candidates = subject
      ? (this.#bySubject ??= groupBy(this.quads, (q) => termKey(q.subject))).get(termKey(subject))
      : this.quads
    return new SubjectIndex(
      (candidates ?? []).filter(
        (q) =>
          (!predicate || predicate.equals(q.predicate)) && (!object || object.equals(q.object)),
      ),
    )
  }

  has({ subject, predicate, object }: Quad): boolean {
    return this.match(subject, predicate, object).size > 0
  }

  add(): never {
    throw new TypeError('This dataset is read-only.')
  }

  delete(): never {
    return this.add()
  }

  [Symbol.iterator](): Iterator<Quad> {
    return this.quads.values()
  }
}
