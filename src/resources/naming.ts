import type { Quad } from '@rdfjs/types'
import type { Profile } from '../description/model.js'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { entryOf, setValues, type Node } from '../formats/node.js'
import { spellingsOf, withoutFragment } from '../rdf/iri.js'
import { literal, mapIri, mapTerms, objectsOf } from '../rdf/terms.js'
import { locate } from '../routing/locate.js'
import { fitNaming, namingOf, type Naming } from '../routing/member-iris.js'
import { joinKeys } from './shacl.js'
import type { Transaction, Write } from './transaction.js'
import { timeOrderedUuid } from './uuid.js'

/** The IRI of a new member: the client's choice, a UUID, or one that its fields fill in at the end. */
export class MemberName {
  /** What the member is called until `settle`. */
  readonly provisional: string

  private constructor(
    private readonly tx: Transaction,
    private readonly profile: Profile,
    private readonly naming: Naming,
    private readonly chosen: string | undefined,
  ) {
    this.provisional = chosen ?? naming.folder + timeOrderedUuid()
  }

  static async reserve(
    tx: Transaction,
    profile: Profile,
    collection: string,
    chosen: string | undefined,
    path: string,
  ): Promise<MemberName> {
    const naming = namingOf(tx.scope.model, profile.classes, collection)
    if (chosen) await requireVacant(tx, chosen)
    if (!chosen || fitNaming(naming, chosen)) return new MemberName(tx, profile, naming, chosen)
    tx.refuse(
      joinKeys(path, '@id'),
      `A member's IRI must fit ${naming.template?.text ?? `${naming.folder}{name}`}. Leave it out to get one.`,
    )
    return new MemberName(tx, profile, naming, undefined)
  }

  /** PUT to /books/123 need not repeat the ISBN that the IRI spells out. */
  withValuesOfIri(draft: Node): Node {
    const copy = { ...draft, entries: [...draft.entries] }
    for (const [key, value] of (this.chosen && fitNaming(this.naming, this.chosen)) || []) {
      const property = this.profile.shape.byKey.get(key)?.property
      if (property && !entryOf(copy, property)) setValues(copy, { [property]: literal(value) })
    }
    return copy
  }

  /** Adds the write to the transaction under its final IRI, and gives that. */
  async settle(write: Write): Promise<string> {
    const { tx, chosen, provisional } = this
    const named = this.#fromFields(write) ?? provisional
    if (chosen && !spellingsOf(named, tx.scope.model.base).includes(chosen)) {
      tx.refuse(joinKeys(write.path, '@id'), `Its fields would name this resource ${quote(named)}.`)
    }
    const iri = chosen ?? named
    if (iri !== provisional) await requireVacant(tx, iri)
    tx.add({ ...write, iri })
    if (iri !== provisional)
      for (const other of tx.writes.values()) other.quads = rename(other.quads, provisional, iri)
    return iri
  }

  #fromFields({ iri, quads, path }: Write): string | undefined {
    const { tx, naming, profile } = this
    if (!naming.template) return undefined
    let [name, key] = ['', '']
    for (const part of naming.template.parts) {
      key = typeof part === 'string' ? key : (part.variables[0]?.name ?? '')
      const [value, extra] = objectsOf(quads, iri, profile.shape.byKey.get(key)?.property ?? '')
      if (typeof part === 'string') name += part
      else if (value?.value && !extra) name += encodeURIComponent(value.value)
      else
        return tx.refuse(
          joinKeys(path, key),
          'Exactly one value is required, since it names the resource.',
        )
    }
    return fitNaming(naming, name)
      ? name
      : tx.refuse(joinKeys(path, key), `This value cannot be part of the IRI ${quote(name)}.`)
  }
}

async function requireVacant({ scope, writes }: Transaction, iri: string): Promise<void> {
  const reserved = iri === scope.model.address || iri.startsWith(`${scope.model.address}/context`)
  if (!reserved && !writes.has(iri) && !(await locate(scope, iri))) return
  throw new Problem('already-exists', `There is already a resource at ${quote(iri)}.`, {
    hint: 'Change it with PUT or PATCH.',
  })
}

/** Renames a resource and its fragments. */
function rename(quads: readonly Quad[], from: string, to: string): Quad[] {
  const move = (iri: string): string =>
    withoutFragment(iri) === from ? to + iri.slice(from.length) : iri
  return quads.map((q) => mapTerms(q, (term) => mapIri(term, move)))
}
