// Gives one property of one node the values that a body has for it, where they differ from those shown.

import type { Term } from '@rdfjs/types'
import { quote } from '../../../../errors/wording.js'
import type { Entry, Item } from '../../../../model/tree.js'
import { sameTerms } from '../../../../rdf/editable-graph.js'
import { languageOf } from '../../../../rdf/languages.js'
import { rdf } from '../../../../rdf/namespaces.js'
import { isSubject, termKey } from '../../../../rdf/terms.js'
import { NOT_ACCEPTED } from '../accepted.js'
import type { Edit } from '../edit.js'
import { echoesMaskedValue, unshown } from './masks.js'
import type { Place } from '../merge-context.js'
import { readSentValues } from './sent-values.js'
import { sourceOf } from '../shown.js'
import type { ValueReader } from '../value-reader.js'

/** One property of a body, once its sender is known to be allowed to speak of it. */
export interface Replacement {
  readonly node: Term
  readonly entry: Entry
  /** The entry that its sender was shown. */
  readonly old: Entry | undefined
  readonly place: Omit<Place, 'unseen'>
  /** Whether its sender may set the values, and cannot see them. */
  readonly isUnseen: boolean
  readonly isSettable: boolean
  /** Whether a change is refused here, and not by the checks of the whole result. */
  readonly isFixed: boolean
}

/** Replaces the values of a property. Returns a message if it cannot. */
export async function replaceValues(
  edit: Edit,
  reader: ValueReader,
  { node, entry, old, place, isUnseen, isSettable, isFixed }: Replacement,
): Promise<string | undefined> {
  const { graph } = edit
  const { shown, body } = reader.context
  const { property, field } = entry
  const isOrdered = field?.ordered ?? false
  const storedNow = (): readonly Term[] =>
    isOrdered ? graph.items(graph.values(node, property)) : graph.values(node, property)
  const stored = storedNow()
  const seen = shown
    .valuesOf(old)
    .flatMap((item): Item | Item[] =>
      isOrdered && !old?.list && item.termType === 'List' ? item.items : item,
    )
  const offered = isUnseen ? stored.filter(isSubject) : seen
  const earlier = isUnseen ? stored : offered.map(sourceOf)
  const unseen = isUnseen ? new Set(graph.unfold(stored).items.map(termKey)) : undefined

  // What is hidden must have no say in how a value is read.
  const { values, languages } = readSentValues(entry, isUnseen ? [] : earlier, body, place.partial)
  const others = languages
    ? earlier.filter((term) => !languages.includes(languageOf(term).toLowerCase()))
    : []
  const terms = others.concat(
    await reader.read(values, offered, { ...place, unseen, isArray: entry.isArray }),
  )

  const isSame = sameTerms(terms, earlier)
  const isSameSequence =
    terms.length === earlier.length && terms.every((term, at) => term.equals(earlier[at]))
  // Triples have no order, and neither has a language map.
  const statesOrder = isOrdered
    ? !body.isGraph || entry.values.some(({ termType }) => termType === 'List')
    : !body.isGraph && !languages && !field?.languageMap
  const isReordered =
    statesOrder &&
    !isSameSequence &&
    (isOrdered ||
      (!place.frozen && isSettable && terms.length === stored.length && sameTerms(terms, stored)))
  if (isSame && !isReordered) return undefined
  if (isFixed) return NOT_ACCEPTED
  if (property === rdf.type) return `${quote(property)} cannot be a key.`
  if (!isUnseen && old && echoesMaskedValue(terms, earlier, stored))
    return 'What was shown here is not what is stored. Send it back unchanged, or give every value anew.'

  edit.isReordered ||= isSame
  const isWhole = isUnseen || !old || offered.length < old.values.length
  const result = isWhole ? terms : unshown(storedNow(), earlier).concat(terms)
  if (isOrdered) graph.setList(node, property, result)
  else graph.set(node, property, result)
  return undefined
}
