// Lets a body create an instance of a subclass where its superclass is expected.

import { mayRead } from '../../access/permissions.js'
import { quote } from '../../errors/wording.js'
import { isInstance, specializes } from '../../model/classes.js'
import { rangesOf } from '../../model/fields.js'
import type { ApiClass, EffectiveType, Model, Operation, Rules } from '../../model/model.js'
import { narrowerShape } from '../../model/shapes.js'
import { findCreateOperation } from '../../routing/implied.js'
import { locate } from '../../stores/resources.js'
import { authorize } from '../offered.js'
import type { OperationContext } from '../operation-context.js'
import type { TypedLink } from './merge/merge-context.js'
import { cannotBeGiven, typesInField } from './merge/node-types.js'
import type { Transaction } from './transaction.js'

/** Returns those of some types that are subclasses of an expected one. */
export function subclassesAmong(
  model: Model,
  types: readonly string[],
  { classes }: EffectiveType,
): ApiClass[] {
  return types
    .flatMap((type) => model.classes.get(type) ?? [])
    .filter((one) => !classes.includes(one) && classes[0] && specializes(one, classes[0]))
}

/** Returns an expected type, narrowed to the subclasses among some types. */
export function narrowedTo(
  model: Model,
  types: readonly string[],
  expected: EffectiveType,
): EffectiveType {
  const subclasses = subclassesAmong(model, types, expected)
  return subclasses.length > 0
    ? model.effectiveType([...subclasses, ...expected.classes].map(({ iri }) => iri))
    : expected
}

/**
 * Refuses links that give a stored resource one of the API's classes that it does not have. The
 * field's own class is left to `sh:class`.
 */
export async function checkTypedLinks(tx: Transaction, links: readonly TypedLink[]): Promise<void> {
  const { context } = tx
  for (const { iri, given, field, path } of links) {
    const claimed = typesInField(given, field, true).filter(
      (type) => context.model.classes.has(type) && !rangesOf(field).includes(type),
    )
    const stored = claimed.length > 0 ? await locate(context, iri) : undefined
    if (!stored || !(await mayRead(context, stored))) continue
    for (const type of claimed)
      if (!isInstance(context.model, stored, type)) tx.refuse(path, cannotBeGiven(type))
  }
}

/** The guards of creating an instance of a subclass. */
export interface SubclassGuards {
  /** The operation whose shape applies. */
  readonly operation: Operation | undefined
  /** Lists of rules that must grant on the new resource, beside the operation's. */
  readonly rules: readonly Rules[]
}

/**
 * Checks that a create may make an instance of a narrower type, and returns a message if not. That
 * goes around no guard: the subclass's rules hold, and so does the POST of its own collection.
 */
export async function authorizeSubclass(
  context: OperationContext,
  called: Operation | undefined,
  expected: EffectiveType,
  narrowed: EffectiveType,
): Promise<SubclassGuards | string> {
  const { model } = context
  const added = narrowed.classes.filter((one) => !expected.classes.includes(one))
  const rules = added.flatMap(({ ownRules }) => (ownRules.write ? [ownRules.write] : []))
  if (!called) return { operation: undefined, rules }
  const refusal = `A ${quote(added[0]?.name ?? '')} cannot be created here.`
  const isWithheld = added.some(({ iri }) => {
    const offers = model.effectiveType([iri]).classes.find((one) => one.offers)
    return offers && added.includes(offers) && !offers.offers?.includes('Create')
  })
  if (isWithheld || narrowerShape(called.expects, expected)) return refusal
  const [holder, rival] = added.filter(
    (one) => one.collection && !added.some((other) => other.collection && specializes(other, one)),
  )
  if (!holder) return { operation: called, rules }
  const creation = rival ? undefined : findCreateOperation(model, model.effectiveType([holder.iri]))
  if (!creation) return refusal
  const { collection, operation } = creation
  await authorize(context, { resource: collection, operation, writing: true })
  return { operation, rules: called.allow ? [...rules, called.allow] : rules }
}
