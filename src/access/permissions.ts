// Decides whether an agent may call an operation, and which fields it may see and set.

import { membershipOrListed } from '../description/membership.js'
import { BUILT_INS } from '../model/built-ins.js'
import { fieldsWithin } from '../model/fields.js'
import type { Field, Operation, Rules, Shape } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { shapesOfValue } from '../model/shapes.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { hasIri } from '../rdf/terms.js'
import type { AccessContext } from './access-context.js'
import { accessDenied } from './agent.js'
import { allGrant, preEvaluateRules, rulesOfTypes, type AccessTarget } from './rules.js'

/** What an agent wants to do. A call from user code has no operation. */
export interface Call {
  readonly resource: Resource
  readonly writing: boolean
  readonly operation?: Operation
  /** For a property operation: the property that has the operation. */
  readonly property?: string
}

/** Which fields of one resource the agent may see and set. */
export interface FieldRights {
  readonly sees: (field: Field | undefined) => boolean
  readonly sets: (field: Field | undefined) => boolean
}

const EVERYTHING: FieldRights = { sees: () => true, sets: () => true }
export const AS_DECLARED: FieldRights = {
  sees: (field) => field?.readable !== false,
  sets: (field) => field?.writable !== false,
}

/** Whether no rule applies, because the caller is trusted or the API has none. */
export function skipsAccessChecks({ trusted, model }: AccessContext): boolean {
  return trusted || !model.hasAccessRules
}

/** Whether the agent may read a resource. `fallbackRules` apply if its classes have no rules. */
export async function mayRead(
  context: AccessContext,
  resource: Resource,
  fallbackRules?: Rules,
): Promise<boolean> {
  if (skipsAccessChecks(context)) return true
  const lists = rulesOfTypes(context.model, resource.types, false)
  if (lists.length === 0 && resource.iri === context.model.entryPoint) return true
  return allGrant(context, lists.length === 0 && fallbackRules ? [fallbackRules] : lists, resource)
}

/**
 * Returns the lists of rules that must all grant for a write: the operation's, or else those of the
 * types.
 */
export function writeRules(
  { model }: AccessContext,
  types: readonly string[],
  operation: Operation | undefined,
): Rules[] {
  return operation?.allow ? [operation.allow] : rulesOfTypes(model, types, true)
}

/** Whether the rules let the agent make a call. */
export async function mayCall(context: AccessContext, call: Call): Promise<boolean> {
  if (skipsAccessChecks(context)) return true
  const { resource, writing, operation, property } = call
  const isCollection = resource.effectiveType.classes.some(({ iri }) => iri === hydra.Collection)
  const onMembers =
    isCollection &&
    property === undefined &&
    (!operation?.builtIn || BUILT_INS[operation.builtIn].target === 'collection')
  if (onMembers) return mayCallCollection(context, call)
  if (operation?.allow) return allGrant(context, [operation.allow], resource)
  if (property !== undefined) {
    const field = resource.effectiveType.shape.byProperty.get(property)
    const lists = (writing ? field?.writeRules : field?.readRules) ?? []
    if (lists.length > 0 && !(await allGrant(context, lists, resource))) return false
  }
  return writing
    ? allGrant(context, writeRules(context, resource.types, operation), resource)
    : mayRead(context, resource)
}

/** Throws 401 or 403 unless the rules let the agent make a call. */
export async function requireCall(context: AccessContext, call: Call): Promise<void> {
  if (await mayCall(context, call)) return
  const plain = call.writing ? 'change this resource' : 'read this resource'
  throw accessDenied(
    context.agent,
    call.operation && call.writing ? `call "${call.operation.title}"` : plain,
  )
}

/**
 * Whether the agent may list or add members. Each member is judged later, so here it is enough that
 * some could pass.
 */
async function mayCallCollection(
  context: AccessContext,
  { resource, writing, operation }: Call,
): Promise<boolean> {
  const { model } = context
  const { parent } = resource
  if (parent) {
    if (!(await mayRead(context, parent.resource))) return false
    if (!(await evaluateFieldRights(context, parent.resource)).sees(parent.field)) return false
    const lists = writing ? parent.field.writeRules : []
    if (lists.length > 0 && !(await allGrant(context, lists, parent.resource))) return false
  }
  const own = rulesOfTypes(model, resource.types, writing)
  if (own.length > 0 && !(await allGrant(context, own, resource))) return false

  // Rules that need a resource can grant only for a list or a create, which go on to judge the
  // members.
  const judgesMembers =
    !operation || operation.builtIn !== undefined || ['GET', 'POST'].includes(operation.method)
  const could = async (rules: Rules): Promise<boolean> => {
    const open = await preEvaluateRules(context, rules)
    return open === true || (judgesMembers && open.length > 0)
  }
  if (operation?.allow) return could(operation.allow)
  const [member] = membershipOrListed(model, resource).members.classes
  // A stored collection is data like any other, and so is closed unless it has rules of its own.
  if (!member || (resource.revision !== undefined && own.length === 0)) return own.length > 0
  for (const rules of rulesOfTypes(
    model,
    writing ? [member.iri] : member.selfAndSubclasses,
    writing,
  ))
    if (await could(rules)) return true
  return false
}

/** The fields with rules in a shape and the shapes nested in it. */
function ruledFieldsOf(shape: Shape): Field[] {
  return fieldsWithin(shape).filter((field) => field.readRules.length + field.writeRules.length > 0)
}

/**
 * Returns the field rights if they are the same for every resource, so that no rule needs
 * evaluating.
 */
export function fixedRights(context: AccessContext): FieldRights | undefined {
  return context.trusted ? EVERYTHING : context.model.hasAccessRules ? undefined : AS_DECLARED
}

/**
 * Evaluates the field rules of a resource. Those of a nested field are evaluated on the resource
 * that holds it.
 */
export async function evaluateFieldRights(
  context: AccessContext,
  resource: AccessTarget & Pick<Resource, 'effectiveType'>,
): Promise<FieldRights> {
  const fixed = fixedRights(context)
  if (fixed) return fixed
  const [seen, set] = [new Set<Field>(), new Set<Field>()]
  const innerTypes = resource.quads.flatMap(({ subject, predicate, object }) =>
    predicate.value === rdf.type && !hasIri(subject, resource.iri) ? object.value : [],
  )
  const inner = [...new Set(innerTypes)].flatMap((type) => [
    ...shapesOfValue(context.model, [type]).flatMap(ruledFieldsOf),
    ...[context.model.valueGuards.get(type) ?? []].flat(),
  ])
  for (const field of new Set([...ruledFieldsOf(resource.effectiveType.shape), ...inner])) {
    if (await allGrant(context, field.readRules, resource)) seen.add(field)
    if (await allGrant(context, field.writeRules, resource)) set.add(field)
  }
  return {
    sees: (field) =>
      !field || (field.readable && (field.readRules.length === 0 || seen.has(field))),
    sets: (field) =>
      !field || (field.writable && (field.writeRules.length === 0 || set.has(field))),
  }
}

/** Returns a test of which fields the agent could set on a resource that does not exist yet. */
export async function couldSet(
  context: AccessContext,
  shape: Shape | undefined,
): Promise<FieldRights['sets']> {
  const closed = new Set<Field>()
  for (const field of shape && !skipsAccessChecks(context) ? ruledFieldsOf(shape) : []) {
    for (const rules of field.writeRules) {
      const open = await preEvaluateRules(context, rules)
      if (open !== true && open.length === 0) closed.add(field)
    }
  }
  return (field) => !field || (field.writable && !closed.has(field))
}
