// Matches the values in a body with the stored terms that they were shown for.

import type { Literal, Term } from '@rdfjs/types'
import type { Dialect } from '../../../../formats/dialects.js'
import { expandPrefix } from '../../../../formats/json-ld/keyed-json.js'
import type { Field } from '../../../../model/model.js'
import type { Item } from '../../../../model/tree.js'
import { rdf } from '../../../../rdf/namespaces.js'
import { isSubject, literal, taggedLiteral, termKey, type Subject } from '../../../../rdf/terms.js'
import { mapPaced } from '../../../../util/pacing.js'
import { coerce, isBare, sameValueKey, typeLike } from './coercion.js'
import { sourceOf } from '../shown.js'

/** Finds the stored term behind a value that comes back as it was shown. */
export class ShownValues {
  readonly #byKey = new Map<string, { readonly terms: Term[]; next: number }>()
  readonly #used = new Set<Term>()
  /** The keys under which each stored term is found, by its position. */
  readonly #keysAt: ReadonlySet<string>[] = []
  /** The stored terms of the list items that were matched by their position. */
  readonly #pinned = new Map<Item, Term>()
  #keys: Set<string> | undefined
  #positions: Map<Term, number> | undefined
  #tags: Map<string, string> | undefined
  readonly terms: readonly Term[]

  private constructor(
    items: readonly Item[],
    private readonly field: Field | undefined,
    private readonly dialect: Dialect,
  ) {
    this.terms = items.map(sourceOf)
  }

  static async of(
    items: readonly Item[],
    field: Field | undefined,
    dialect: Dialect,
  ): Promise<ShownValues> {
    const values = new ShownValues(items, field, dialect)
    await mapPaced(items, (item) => values.#keysAt.push(values.#index(item)))
    return values
  }

  #index(item: Item): Set<string> {
    const face = item.termType === 'Node' ? item.id : item
    if (!face || face.termType === 'List') return new Set()
    const forms = this.dialect.storedForms?.(face, this.field).map((form) => `~${form}`) ?? []
    // JSON-LD reads an IRI such as <xsd:date> back as a prefixed name.
    if (face.termType === 'NamedNode') forms.push(`≈${expandPrefix(face.value)}`)
    const keys = new Set([`=${termKey(face)}`, `≈${sameValueKey(face)}`, ...forms])
    for (const key of keys) {
      const known = this.#byKey.get(key)
      if (known) known.terms.push(sourceOf(item))
      else this.#byKey.set(key, { terms: [sourceOf(item)], next: 0 })
    }
    return keys
  }

  /**
   * Matches the literals of a list that still stand where they stood, counted from either end. So
   * `[6, 5]` for `( 5 5.00 )` edits the first item, and keeps the second as it is.
   */
  async pinByPosition(given: readonly Item[]): Promise<void> {
    if (![...this.#byKey.values()].some(({ terms }) => terms.length > 1)) return
    const sent = await mapPaced(given, (item) => {
      if (item.termType !== 'Literal') return []
      const coerced = this.field && coerce(item, this.field)
      return this.#keysOf(item, typeof coerced === 'string' ? undefined : coerced)
    })
    const pin = (from: number, to: number): boolean => {
      const [item, term] = [given[from], this.terms[to]]
      if (!item || !term || this.#pinned.has(item) || this.#used.has(term)) return false
      if (!this.#isAt(sent[from], to)) return false
      this.#pinned.set(item, term)
      this.#used.add(term)
      return true
    }
    const isEditedInPlace =
      given.length === this.terms.length &&
      sent.every((keys, at) => this.#isAt(keys, at) || !keys.some((key) => this.#byKey.has(key)))
    for (let at = 0; at < given.length; at++) if (!pin(at, at) && !isEditedInPlace) break
    for (let back = 1; pin(given.length - back, this.terms.length - back); back++);
  }

  #isAt(keys: readonly string[] | undefined, position: number): boolean {
    return keys?.some((key) => this.#keysAt[position]?.has(key)) ?? false
  }

  has(term: Term): boolean {
    return (this.#keys ??= new Set(this.terms.map(termKey))).has(termKey(term))
  }

  /** Whether there are stored values, and none is a literal. */
  get areNodes(): boolean {
    return this.terms.length > 0 && this.terms.every(isSubject)
  }

  /** The stored terms that nothing has matched so far. */
  get unmatched(): Term[] {
    return this.terms.filter((term) => !this.#used.has(term))
  }

  /**
   * Returns the stored term that a body's term repeats. Of several that look alike, each is matched
   * once, in order. In a list, that order counts for more than how closely they match.
   */
  match(given: Term, coerced?: Term, isInOrder = false): Term | undefined {
    const pinned = this.#pinned.get(given as Item)
    if (pinned || this.#byKey.size === 0) return pinned
    const keys = this.#keysOf(given, coerced)
    if (isInOrder) keys.sort((a, b) => this.#nextPosition(a) - this.#nextPosition(b))
    let repeated: Term | undefined
    for (const key of keys) {
      const known = this.#byKey.get(key)
      while (known && known.next < known.terms.length) {
        const term = known.terms[known.next++] as Term
        if (this.#used.size < this.#used.add(term).size) return term
      }
      repeated ??= known?.terms[0]
    }
    return repeated
  }

  /**
   * Returns a new text with its language tag in the case that the stored values use, since parsers
   * lower it.
   */
  withStoredTag(given: Literal): Literal {
    this.#tags ??= new Map(
      this.terms.flatMap((term) =>
        term.termType === 'Literal' ? [[term.language.toLowerCase(), term.language]] : [],
      ),
    )
    return taggedLiteral(
      given.value,
      this.#tags.get(given.language.toLowerCase()) ?? given.language,
    )
  }

  /** Returns the keys under which a body's term may be found, the closest match first. */
  #keysOf(given: Term, coerced: Term | undefined): string[] {
    const keys = [given, coerced].flatMap((term) =>
      term ? [`=${termKey(term)}`, `≈${sameValueKey(term)}`] : [],
    )
    const form = this.#sentFormOf(given)
    if (form !== undefined) keys.splice(2, 0, `~${form}`)
    return keys
  }

  /** Returns the position of the first term under a key that nothing has matched. */
  #nextPosition(key: string): number {
    const known = this.#byKey.get(key)
    while (known && this.#used.has(known.terms[known.next] as Term)) known.next++
    this.#positions ??= new Map(this.terms.map((term, at) => [term, at]))
    return this.#positions.get(known?.terms[known.next] as Term) ?? this.terms.length
  }

  #sentFormOf(given: Term): string | undefined {
    const { dialect, field } = this
    if (given.termType === 'Literal')
      return isBare(given) ? dialect.sentForm?.(given, field) : undefined
    // Match a link by its text too, since HAL percent-encodes it.
    return given.termType === 'NamedNode' && dialect.sentForm
      ? this.#linkFormOf(literal(given.value))
      : undefined
  }

  #linkFormOf(text: Literal): string | undefined {
    const form = this.dialect.sentForm?.(text, this.field)
    const isLink = this.#byKey
      .get(`~${form}`)
      ?.terms.every(({ termType }) => termType === 'NamedNode')
    return isLink ? form : undefined
  }
}

/**
 * Yields each new bare value with the type of those that it replaces, or else of the stored ones. In a format without languages, an
 * edited text keeps its language.
 */
export function* typeNewValues(
  fresh: readonly Literal[],
  known: ShownValues,
  field: Field | undefined,
  dialect: Dialect,
): Iterable<[Literal, Literal | Subject]> {
  const { datatype = rdf.langString, isIri = false } = field ?? {}
  if (
    fresh.length === 0 ||
    known.terms.length === 0 ||
    !dialect.sentForm ||
    isIri ||
    (field?.branches.length && field.tags === 'refused') ||
    datatype !== rdf.langString
  )
    return
  // Nested values are paired later, and have no type to hand on.
  const isValue = ({ termType }: Term): boolean => termType !== 'BlankNode'
  const replaced = known.unmatched.filter(isValue)
  const [gone, other] = replaced
  const language =
    dialect.untyped && fresh.length === 1 && !other && gone?.termType === 'Literal' && gone.language
  const neighbours = [
    ...new Map(
      (replaced.length > 0 ? replaced : known.terms.filter(isValue)).map((term) => [
        term.termType === 'Literal' ? term.datatype.value : term.termType,
        term,
      ]),
    ).values(),
  ]
  for (const given of fresh.filter(isBare)) {
    const term = language
      ? taggedLiteral(given.value, language)
      : typeLike(given, neighbours, dialect.untyped ?? false)
    yield [given, term]
  }
}
