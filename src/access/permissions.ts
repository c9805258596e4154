import { membershipOrListed } from '../description/membership.js'
import { fieldsWithin } from '../model/fields.js'
import type { Field, Operation, Rules, Shape } from '../model/model.js'
import type { Resource } from '../model/resource.js'
import { shapesOfValue } from '../model/shapes.js'
import type { Scope } from '../operations/operation-context.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { isIri } from '../rdf/terms.js'
import { denial } from './agent.js'
import { allGrant, foresee, rulesOfTypes, type Judged } from './rules.js'

/** Something that an agent wants to do. Code that calls a built-in's work has no operation. */
export interface Call {
  readonly resource: Resource
  readonly writing: boolean
  readonly operation?: Operation
  /** For a property operation. */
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

export function isFree({ trusted, model }: Scope): boolean {
  return trusted || !model.guarded
}

/** `standIn` applies where the resource's classes have no rules. */
export async function mayRead(scope: Scope, resource: Resource, standIn?: Rules): Promise<boolean> {
  if (isFree(scope)) return true
  const lists = rulesOfTypes(scope.model, resource.types, false)
  if (lists.length === 0 && resource.iri === scope.model.entryPoint) return true
  return allGrant(scope, lists.length === 0 && standIn ? [standIn] : lists, resource)
}

export function writeRules(
  { model }: Scope,
  types: readonly string[],
  operation: Operation | undefined,
): Rules[] {
  return operation?.allow ? [operation.allow] : rulesOfTypes(model, types, true)
}

export async function mayCall(scope: Scope, call: Call): Promise<boolean> {
  if (isFree(scope)) return true
  const { resource, writing, operation, property } = call
  const isCollection = resource.profile.classes.some(({ iri }) => iri === hydra.Collection)
  const onMembers =
    isCollection &&
    property === undefined &&
    !['Read', 'Replace', 'Patch', 'Delete'].includes(operation?.builtIn ?? '')
  if (onMembers) return mayCallCollection(scope, call)
  if (operation?.allow) return allGrant(scope, [operation.allow], resource)
  if (property !== undefined) {
    const field = resource.profile.shape.byProperty.get(property)
    const lists = (writing ? field?.writeRules : field?.readRules) ?? []
    if (lists.length > 0 && !(await allGrant(scope, lists, resource))) return false
  }
  return writing
    ? allGrant(scope, writeRules(scope, resource.types, operation), resource)
    : mayRead(scope, resource)
}

export async function requireCall(scope: Scope, call: Call): Promise<void> {
  if (await mayCall(scope, call)) return
  const plain = call.writing ? 'change this resource' : 'read this resource'
  throw denial(
    scope.agent,
    call.operation && call.writing ? `call "${call.operation.title}"` : plain,
  )
}

/** The members are judged later, each on its own. Here it is enough that some could pass. */
async function mayCallCollection(
  scope: Scope,
  { resource, writing, operation }: Call,
): Promise<boolean> {
  const { model } = scope
  const { parent } = resource
  if (parent) {
    if (!(await mayRead(scope, parent.resource))) return false
    if (!(await fieldRights(scope, parent.resource)).sees(parent.field)) return false
    const lists = writing ? parent.field.writeRules : []
    if (lists.length > 0 && !(await allGrant(scope, lists, parent.resource))) return false
  }
  const own = rulesOfTypes(model, resource.types, writing)
  if (own.length > 0 && !(await allGrant(scope, own, resource))) return false

  // Only a list and a create go on to judge members.
  const judgesMembers =
    !operation || operation.builtIn !== undefined || ['GET', 'POST'].includes(operation.method)
  const could = async (rules: Rules): Promise<boolean> => {
    const open = await foresee(scope, rules)
    return open === true || (judgesMembers && open.length > 0)
  }
  if (operation?.allow) return could(operation.allow)
  const [member] = membershipOrListed(model, resource).members.classes
  // A stored collection is somebody's data, and so closed without rules of its own.
  if (!member || (resource.revision !== undefined && own.length === 0)) return own.length > 0
  for (const rules of rulesOfTypes(model, writing ? [member.iri] : member.kinds, writing))
    if (await could(rules)) return true
  return false
}

/** The fields with rules in a shape and the shapes nested in it. */
function ruledFieldsOf(shape: Shape): Field[] {
  return fieldsWithin(shape).filter((field) => field.readRules.length + field.writeRules.length > 0)
}

/** Where no rule can apply, the rights are the same for every resource. */
export function fixedRights(scope: Scope): FieldRights | undefined {
  return scope.trusted ? EVERYTHING : scope.model.guarded ? undefined : AS_DECLARED
}

/** A nested field's rules are judged on the resource that holds it. */
export async function fieldRights(
  scope: Scope,
  resource: Judged & Pick<Resource, 'profile'>,
): Promise<FieldRights> {
  const fixed = fixedRights(scope)
  if (fixed) return fixed
  const [seen, set] = [new Set<Field>(), new Set<Field>()]
  const innerTypes = resource.quads.flatMap(({ subject, predicate, object }) =>
    predicate.value === rdf.type && !isIri(subject, resource.iri) ? object.value : [],
  )
  const inner = [...new Set(innerTypes)].flatMap((type) => shapesOfValue(scope.model, [type]))
  for (const field of new Set([resource.profile.shape, ...inner].flatMap(ruledFieldsOf))) {
    if (await allGrant(scope, field.readRules, resource)) seen.add(field)
    if (await allGrant(scope, field.writeRules, resource)) set.add(field)
  }
  return {
    sees: (field) =>
      !field || (field.readable && (field.readRules.length === 0 || seen.has(field))),
    sets: (field) =>
      !field || (field.writable && (field.writeRules.length === 0 || set.has(field))),
  }
}

/** The fields that the agent could set on a resource that does not exist yet. */
export async function couldSet(
  scope: Scope,
  shape: Shape | undefined,
): Promise<FieldRights['sets']> {
  const closed = new Set<Field>()
  for (const field of shape && !isFree(scope) ? ruledFieldsOf(shape) : []) {
    for (const rules of field.writeRules) {
      const open = await foresee(scope, rules)
      if (open !== true && open.length === 0) closed.add(field)
    }
  }
  return (field) => !field || (field.writable && !closed.has(field))
}
