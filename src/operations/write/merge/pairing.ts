// Pairs the unnamed items of a list in a body with the stored items.

import { append, groupBy } from '../../../util/collections.js'
import { pause } from '../../../util/pacing.js'
import { keyOfFacts, nameInFact, type Facts } from './facts.js'

/** A fact that more stored values than this share is ignored, since it does not tell them apart. */
const MAX_SHARERS = 50

export interface PairingOptions<Value> {
  readonly factsOf: (value: Value) => Facts
  /** Whether the stored values may hold something that their sender was not shown. */
  readonly hasUnseen: boolean
  /** Whether a value in the body supplies all of those unseen parts itself. */
  readonly givesUnseen: (sent: Value) => boolean
  /** Whether a value of the body says that it is new. */
  readonly isNew: (sent: Value) => boolean
  /** Whether a stored value has types that its sender was not shown, and that an edit keeps. */
  readonly lendsTypes: (stored: Value) => boolean
}

export interface Pairing<Value> {
  /** For each value in the body, the stored one that it repeats or edits. The others are new. */
  readonly pairs: Map<Value, Value>
  /** The values in the body that equal their stored ones. */
  readonly exact: ReadonlySet<Value>
  /**
   * Whether a guess would be needed, and a wrong one would lose or swap what the sender cannot
   * send.
   */
  readonly isAmbiguous: boolean
}

/**
 * Pairs the unnamed nested values of a body with stored ones: first those that agree, then those
 * that were edited.
 */
export async function pairValues<Value>(
  sent: readonly Value[],
  stored: readonly Value[],
  { factsOf, hasUnseen, givesUnseen, isNew, lendsTypes }: PairingOptions<Value>,
): Promise<Pairing<Value>> {
  const pairs = new Map<Value, Value>()
  const free = new Set(stored)
  const unpaired = (): Value[] => sent.filter((value) => !pairs.has(value))
  const readOnly = (value: Value): string[] => {
    const { all, writable } = factsOf(value)
    const own = new Set(writable)
    return all.filter((fact) => !own.has(fact))
  }
  const isRisky = (one: Value, other: Value): boolean =>
    (hasUnseen && !givesUnseen(one)) || readOnly(other).length > 0
  let isAmbiguous = false

  /**
   * Pairs values with the same key, in order. Keeping only some of several equal stored values is
   * ambiguous.
   */
  async function pairBy(
    keyOf: (value: Value) => string,
    values: readonly Value[],
    risky: typeof isRisky,
  ): Promise<void> {
    if (values.length === 0 || free.size === 0) return
    const [ours, theirs] = [new Map<string, Value[]>(), new Map<string, Value[]>()]
    for (const [groups, all] of [
      [ours, values],
      [theirs, free],
    ] as const) {
      for (const value of all) {
        append(groups, keyOf(value), value)
        await pause()
      }
    }
    for (const [key, group] of ours) {
      const alike = theirs.get(key) ?? []
      group.slice(0, alike.length).forEach((value, at) => {
        const other = alike[at] as Value
        isAmbiguous ||= alike.length > group.length && risky(value, other)
        pairs.set(value, other)
        free.delete(other)
      })
    }
  }

  await pairBy(
    (value) => keyOfFacts(factsOf(value).all),
    sent,
    (one) => hasUnseen && !givesUnseen(one),
  )
  const exact = new Set(pairs.keys())
  await pairBy((value) => keyOfFacts(factsOf(value).writable), unpaired(), isRisky)
  // Read-only values that come back identify their item, if no other item has the same.
  const counts = groupBy([...free, ...unpaired()], (value) => keyOfFacts(readOnly(value)))
  const isNamed = (value: Value): boolean =>
    !isNew(value) &&
    readOnly(value).length > 0 &&
    counts.get(keyOfFacts(readOnly(value)))?.length === 2
  await pairBy((value) => keyOfFacts(readOnly(value)), unpaired().filter(isNamed), isRisky)

  const edited = unpaired().filter((value) => !isNew(value))
  if (edited.length === 0 || free.size === 0) return { pairs, exact, isAmbiguous }
  if (
    (hasUnseen && !edited.every(givesUnseen)) ||
    [...free].some((value) => readOnly(value).length > 0)
  )
    return { pairs, exact, isAmbiguous: true }

  // No protected value is at stake, so pair by likeness. A pair then only lends its datatypes and
  // spellings.
  for (const [value, other] of await likeliestPairs(edited, [...free], factsOf)) {
    pairs.set(value, other)
    free.delete(other)
  }
  const keysOf = (value: Value): string => keyOfFacts(factsOf(value).all.map(nameInFact))
  await pairBy(
    keysOf,
    edited.filter((value) => !pairs.has(value)),
    () => false,
  )
  // Unless a value that is left over is as like the stored one, and could have the better claim.
  const leftOver = new Set(edited.flatMap((value) => (pairs.has(value) ? [] : factsOf(value).all)))
  isAmbiguous ||= edited.some((value) => {
    const other = pairs.get(value)
    if (!other || leftOver.size === 0 || !lendsTypes(other)) return false
    const [own, stored] = [new Set(factsOf(value).all), factsOf(other).all]
    return (
      stored.filter((fact) => leftOver.has(fact)).length >=
      stored.filter((fact) => own.has(fact)).length
    )
  })
  return { pairs, exact, isAmbiguous }
}

/** Pairs the values that share the most facts. */
async function likeliestPairs<Value>(
  sent: readonly Value[],
  stored: readonly Value[],
  factsOf: (value: Value) => Facts,
): Promise<Map<Value, Value>> {
  const sharers = new Map<string, Value[]>()
  for (const value of stored) for (const fact of factsOf(value).all) append(sharers, fact, value)
  const byScore = new Map<number, [Value, Value][]>()
  for (const value of sent) {
    const scores = new Map<Value, number>()
    for (const fact of factsOf(value).all) {
      const others = sharers.get(fact) ?? []
      for (const other of others.length <= MAX_SHARERS ? others : [])
        scores.set(other, (scores.get(other) ?? 0) + 1)
    }
    for (const [other, score] of scores) append(byScore, score, [value, other])
    await pause()
  }
  const pairs = new Map<Value, Value>()
  const taken = new Set<Value>()
  for (const [, candidates] of [...byScore].sort(([a], [b]) => b - a)) {
    for (const [value, other] of candidates) {
      if (pairs.has(value) || taken.has(other)) continue
      pairs.set(value, other)
      taken.add(other)
    }
  }
  return pairs
}
