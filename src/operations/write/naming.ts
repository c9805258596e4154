// Gives a new member its IRI, and keeps the fields that an IRI is made of from changing.

import type { Quad, Term } from '@rdfjs/types'
import { v7 as uuidV7, validate as isUuid, version as uuidVersion } from 'uuid'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { joinKeys } from '../../model/fields.js'
import type { EffectiveType, Field, Model } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import { sameTerms } from '../../rdf/editable-graph.js'
import { hasScheme, localName } from '../../rdf/iri.js'
import { literal, namedNode, objectsOf } from '../../rdf/terms.js'
import {
  bareIdOf,
  irisWithId,
  matchNamingScheme,
  namingSchemeOf,
  type NamingScheme,
} from '../../routing/member-iris.js'
import { locate, readResources } from '../../stores/resources.js'
import { coerce } from './merge/values/coercion.js'
import type { Edit } from './merge/edit.js'
import type { Write } from './pending-write.js'
import type { Transaction } from './transaction.js'

/**
 * The IRI of a new member: the one that the client chose, a UUID, or one made from its fields once
 * they are known.
 */
export class MemberName {
  /** The member's IRI until `settle` gives the final one. */
  readonly provisional: string
  readonly #earlierWrites: number

  private constructor(
    private readonly tx: Transaction,
    private readonly effectiveType: EffectiveType,
    private readonly naming: NamingScheme,
    private readonly chosen: string | undefined,
  ) {
    // Version 7 UUIDs sort by time, so members that are listed by IRI come in the order they were
    // made.
    this.provisional = chosen ?? naming.folder + uuidV7()
    this.#earlierWrites = tx.writes.size
  }

  static async reserve(
    tx: Transaction,
    effectiveType: EffectiveType,
    collection: string,
    chosen: string | undefined,
    path: string,
  ): Promise<MemberName> {
    const naming = namingSchemeOf(tx.context.model, effectiveType.classes, collection)
    if (chosen) await requireUnusedIri(tx, chosen)
    if (!chosen || matchNamingScheme(naming, chosen))
      return new MemberName(tx, effectiveType, naming, chosen)
    tx.refuse(
      joinKeys(path, '@id'),
      `A member's IRI must fit ${naming.template?.text ?? `${naming.folder}{name}`}. Leave it out to get one.`,
    )
    return new MemberName(tx, effectiveType, naming, undefined)
  }

  /** Sets the fields that the chosen IRI spells out. PUT to /books/123 need not repeat the ISBN. */
  async fillIn({ graph, root }: Edit, path: string): Promise<void> {
    const { tx, chosen, naming, effectiveType } = this
    for (const [key, text] of (chosen && matchNamingScheme(naming, chosen)) || []) {
      const field = effectiveType.shape.byKey.get(key)
      if (
        !field ||
        !(field.writable || tx.context.trusted) ||
        graph.values(root, field.property).length > 0
      )
        continue
      const value = field.isIri ? await this.#linkWithId(field, text) : coerce(literal(text), field)
      if (typeof value === 'string') tx.refuse(joinKeys(path, key), value)
      else graph.set(root, field.property, [value])
    }
  }

  /** Adds the write to the transaction under its final IRI, and returns that IRI. */
  async settle(write: Write): Promise<string> {
    const { tx, chosen, provisional } = this
    const named = this.#fromFields(write) ?? provisional
    if (chosen && named !== provisional && !this.#spells(chosen, write)) {
      tx.refuse(joinKeys(write.path, '@id'), `Its fields would name this resource ${quote(named)}.`)
    }
    const iri = chosen ?? named
    if (iri !== provisional) await requireUnusedIri(tx, iri)
    tx.add({ ...write, iri })
    if (iri !== provisional) tx.rename(provisional, iri, this.#earlierWrites)
    return iri
  }

  async #linkWithId(field: Field, id: string): Promise<Term | string> {
    const { context } = this.tx
    if (hasScheme(id)) return coerce(literal(id), field)
    const candidates = irisWithId(context.model, field.range, id)
    const stored = await readResources(context, candidates)
    const iri =
      candidates.find((one) => stored.has(one) || this.tx.writes.has(one)) ?? candidates[0]
    return iri
      ? namedNode(iri)
      : `Give this link in the body, since ${quote(id)} does not tell its IRI.`
  }

  #spells(iri: string, { iri: subject, quads }: Write): boolean {
    const { model } = this.tx.context
    return [...(matchNamingScheme(this.naming, iri) ?? [])].every(([key, text]) =>
      isNamedBy(
        model,
        text,
        objectsOf(quads, subject, this.effectiveType.shape.byKey.get(key)?.property ?? ''),
      ),
    )
  }

  #fromFields({ iri, quads, path }: Write): string | undefined {
    const { tx, naming, effectiveType } = this
    if (!naming.template) return undefined
    let [name, key] = ['', '']
    for (const part of naming.template.parts) {
      key = typeof part === 'string' ? key : (part.variables[0]?.name ?? '')
      const [value, extra] = objectsOf(
        quads,
        iri,
        effectiveType.shape.byKey.get(key)?.property ?? '',
      )
      if (typeof part === 'string') name += part
      else if (value?.value && !extra)
        name += encodeURIComponent(textInName(tx.context.model, value))
      else
        return tx.refuse(
          joinKeys(path, key),
          'Exactly one value is required, since it names the resource.',
        )
    }
    return matchNamingScheme(naming, name)
      ? name
      : tx.refuse(joinKeys(path, key), `This value cannot be part of the IRI ${quote(name)}.`)
  }
}

/**
 * Returns the text for a value in a member's IRI. A link to a resource of the API gives its bare
 * id, so that the IRI does not contain the base.
 */
function textInName({ base }: Model, { termType, value }: Term): string {
  return termType === 'NamedNode' && value.startsWith(base) ? bareIdOf(value) : value
}

/**
 * Whether a field's values are the one that a part of an IRI spells out. A link may be spelled
 * whole.
 */
export function isNamedBy(model: Model, text: string, [value, extra]: readonly Term[]): boolean {
  return (
    value !== undefined && !extra && (textInName(model, value) === text || value.value === text)
  )
}

/** Returns the fields that a stored resource's IRI is made of, each with its text there. */
export function namingFieldsOf(model: Model, { iri, effectiveType }: Resource): Map<Field, string> {
  const fields = new Map<Field, string>()
  if (!effectiveType.classes.some(({ memberTemplate }) => memberTemplate)) return fields
  for (const [key, text] of matchNamingScheme(
    namingSchemeOf(model, effectiveType.classes, model.base),
    iri,
  ) ?? []) {
    const field = effectiveType.shape.byKey.get(key)
    if (field) fields.set(field, text)
  }
  return fields
}

/** Refuses a change to a field that the resource's IRI is made of. */
export function requireSameName(
  tx: Transaction,
  previous: Resource,
  { quads, path }: { quads: readonly Quad[]; path: string },
): void {
  const { model } = tx.context
  for (const [{ key, property }, text] of namingFieldsOf(model, previous)) {
    const [old, now] = [previous.quads, quads].map((state) =>
      objectsOf(state, previous.iri, property),
    ) as [Term[], Term[]]
    // Two links may end in the same id, so a link that names the resource must stay as it is.
    const isFixedLink = old[0]?.termType === 'NamedNode' && isNamedBy(model, text, old)
    if (sameTerms(old, now) || (!isFixedLink && isNamedBy(model, text, now))) continue
    tx.refuse(
      joinKeys(path, key),
      `It names the resource, and must stay ${quote(text)}. To change it, create another resource and delete this one.`,
    )
  }
}

async function requireUnusedIri({ context, writes }: Transaction, iri: string): Promise<void> {
  const reserved =
    iri === context.model.documentationUrl ||
    iri.startsWith(`${context.model.documentationUrl}/context`)
  if (!reserved && !writes.has(iri) && !(await locate(context, iri))) return
  throw new Problem('already-exists', `There is already a resource at ${quote(iri)}.`, {
    hint: 'Change it with PUT or PATCH.',
  })
}

/**
 * Whether an IRI ends in an id of the kind that only the server makes: a version 7 UUID in lower
 * case.
 */
export function isMinted(iri: string): boolean {
  const id = localName(iri)
  return isUuid(id) && uuidVersion(id) === 7 && id === id.toLowerCase()
}
