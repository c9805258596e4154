// Turns access rules into store conditions, so that a query matches only what the agent may read.

import { quote } from '../errors/wording.js'
import type { Rules } from '../model/model.js'
import type { Condition, Path, Selection, Sort } from '../model/query.js'
import { rdf } from '../rdf/namespaces.js'
import { namedNode } from '../rdf/terms.js'
import { findMembers } from '../stores/find-members.js'
import { readEach } from '../stores/resources.js'
import { groupBy } from '../util/collections.js'
import { pause } from '../util/pacing.js'
import type { AccessContext } from './access-context.js'
import { accessDenied, agentTerms } from './agent.js'
import { classesAt, fieldsHiding, findPossibleSharers, type HidingField } from './hiding-fields.js'
import { skipsAccessChecks } from './permissions.js'
import { grants, preEvaluateRules, rulesOfClass } from './rules.js'

const NEVER: Condition = { is: 'any', of: [] }

/** Returns the condition that a resource, or a nested value on a path, has one of some types. */
const hasType = (types: readonly string[], at: Path = []): Condition => ({
  is: 'equal',
  path: [...at, rdf.type],
  values: types.map(namedNode),
})

/**
 * Rewrites a selection so that resources and fields which the agent may not read count as absent.
 */
export async function restrictToVisible(
  context: AccessContext,
  selection: Selection,
  fallbackRules?: Rules,
): Promise<Selection> {
  if (context.trusted || (!context.model.hidesFields && !context.model.hasAccessRules))
    return selection
  const { types } = selection
  const rewrite = async (condition: Condition): Promise<Condition> => {
    switch (condition.is) {
      case 'all':
      case 'any':
        return { ...condition, of: await Promise.all(condition.of.map(rewrite)) }
      case 'not':
        return { ...condition, of: await rewrite(condition.of) }
      case 'among':
        return condition
      case 'linkedBy': {
        const from = await restrictToVisible(context, condition.from)
        return {
          ...condition,
          from: {
            ...from,
            where: [
              ...from.where,
              ...(await pathVisible(context, from.types, [condition.property])),
            ],
          },
        }
      }
    }
    const inner =
      condition.is === 'linking'
        ? { ...condition, to: await restrictToVisible(context, condition.to) }
        : condition
    return { is: 'all', of: [inner, ...(await pathVisible(context, types, condition.path))] }
  }
  const where = await Promise.all(selection.where.map(rewrite))
  return { types, where: [...where, ...(await resourceVisible(context, types, fallbackRules))] }
}

/**
 * Returns the conditions that a sort needs. Throws if it sorts by a field that is hidden on some
 * members, since the order would reveal it.
 */
export async function restrictSort(
  context: AccessContext,
  types: readonly string[],
  order: readonly Sort[],
): Promise<Condition[]> {
  if (context.trusted || (!context.model.hidesFields && !context.model.hasAccessRules)) return []
  const where: Condition[] = []
  for (const { path } of order) {
    const own = fieldsHiding(context.model, path).filter(({ owner, at }) =>
      (at ? classesAt(context.model, types, at) : types).includes(owner.iri),
    )
    if ((await fieldsVisible(context, types, own)).length > 0)
      throw accessDenied(context.agent, `sort by ${quote(own[0]?.key ?? '')}`)
    where.push(...(await pathVisible(context, types, path)))
  }
  return where
}

/**
 * Turns rules into the conditions that a resource must meet for them to grant. Returns none if they
 * always grant. A rule in code may read every candidate.
 */
export async function buildRuleConditions(
  context: AccessContext,
  rules: Rules,
  candidates: Selection,
): Promise<Condition[]> {
  const open = await preEvaluateRules(context, rules)
  if (open === true) return []
  const names = context.agent ? Object.values(agentTerms(context.agent, context.model)) : []
  const owned = open.flatMap((rule): Condition[] =>
    rule.is === 'owner' ? [{ is: 'equal', path: [rule.property], values: names }] : [],
  )
  for (const rule of open.filter((one) => one.is === 'all')) {
    const each = await Promise.all(
      rule.of.map((list) => buildRuleConditions(context, list, candidates)),
    )
    owned.push({ is: 'all', of: each.flat() })
  }
  const coded = open.filter((rule) => rule.is === 'code')
  const any = coded.length > 0 ? [...owned, await judgeEach(context, coded, candidates)] : owned
  return [any.length > 0 ? { is: 'any', of: any } : NEVER]
}

/** Runs rules written in code on every candidate, and returns the ones that pass as a condition. */
async function judgeEach(
  context: AccessContext,
  rules: Rules,
  candidates: Selection,
): Promise<Condition> {
  const { iris: all } = await findMembers(context, {
    ...candidates,
    order: [],
    offset: 0,
    limit: Infinity,
  })
  const iris: string[] = []
  for await (const resource of readEach(context, all)) {
    if (await grants(context, rules, resource)) iris.push(resource.iri)
    await pause()
  }
  return { is: 'among', iris }
}

/**
 * Returns the conditions under which the agent may read a member. They cover every class, since a
 * member may have other types too.
 */
async function resourceVisible(
  context: AccessContext,
  types: readonly string[],
  fallbackRules: Rules | undefined,
): Promise<Condition[]> {
  if (skipsAccessChecks(context)) return []
  const byRules = groupBy(
    [...context.model.classes.keys(), ...context.model.retiredClasses],
    (type) => rulesOfClass(context.model, type, false),
  )
  const ruled = [...byRules].flatMap(([rules, holders]) => (rules ? { rules, holders } : []))
  const where = await toRuleConditions(context, types, ruled)
  const ruledTypes = ruled.flatMap(({ holders }) => holders)
  if (types.length > 0 && types.every((type) => ruledTypes.includes(type))) return where
  const [otherwise] = fallbackRules
    ? await buildRuleConditions(context, fallbackRules, { types, where: [] })
    : [NEVER]
  return otherwise ? [...where, { is: 'any', of: [hasType(ruledTypes), otherwise] }] : where
}

/** Returns the conditions under which the agent may see the values on a path. */
async function pathVisible(
  context: AccessContext,
  types: readonly string[],
  path: Path,
): Promise<Condition[]> {
  const { model } = context
  const where = await fieldsVisible(context, types, fieldsHiding(model, path))
  // A nested value is hidden too where a hidden field shares it.
  for (const { at, hiddenPath } of findPossibleSharers(model, types, path)) {
    const seen = await fieldsVisible(context, types, fieldsHiding(model, hiddenPath))
    const isShared: Condition = { is: 'present', path: at, alsoOn: hiddenPath }
    if (seen.length > 0)
      where.push({
        is: 'any',
        of: [
          { is: 'not', of: isShared },
          { is: 'all', of: seen },
        ],
      })
  }
  return where
}

function fieldsVisible(
  context: AccessContext,
  types: readonly string[],
  fields: readonly HidingField[],
): Promise<Condition[]> {
  const ruled = fields.flatMap(({ field, owner, except, at }) =>
    (field.readable ? field.readRules : [[]]).map((rules) => ({
      rules,
      holders: [owner.iri],
      except,
      at,
    })),
  )
  return toRuleConditions(context, types, ruled)
}

/**
 * Turns lists of rules into store conditions. Each list restricts only the instances of its
 * `holders`.
 */
async function toRuleConditions(
  context: AccessContext,
  types: readonly string[],
  ruled: readonly { rules: Rules; holders: string[]; except?: readonly string[]; at?: Path }[],
): Promise<Condition[]> {
  const where: Condition[] = []
  const barred: string[] = []
  for (const { rules, holders, except, at } of ruled) {
    const [condition] = await buildRuleConditions(context, rules, {
      types,
      where: [hasType(holders, at)],
    })
    if (!condition) continue
    if (at) where.push({ is: 'any', of: [{ is: 'not', of: hasType(holders, at) }, condition] })
    else if (except?.length)
      where.push({ is: 'any', of: [{ is: 'not', of: hasType(holders) }, hasType(except)] })
    else if (types.length > 0 && types.every((type) => holders.includes(type)))
      where.push(condition)
    else if (condition === NEVER) barred.push(...holders)
    else where.push({ is: 'any', of: [{ is: 'not', of: hasType(holders) }, condition] })
  }
  return barred.length > 0 ? [...where, { is: 'not', of: hasType(barred) }] : where
}
