// Evaluates access rules for an agent and a resource.

import type { NamedNode, Quad } from '@rdfjs/types'
import clownface, { type GraphPointer } from 'clownface'
import type { Model, Rule, Rules, UserFunction } from '../model/model.js'
import { valueKey } from '../rdf/datatypes/literal-values.js'
import { hydra } from '../rdf/namespaces.js'
import { dataset, inGraph, namedNode } from '../rdf/terms.js'
import { valuesAt } from '../stores/conditions.js'
import { throughLists } from '../stores/find-members.js'
import type { AccessContext } from './access-context.js'
import { agentTerms, type Agent } from './agent.js'

/** The argument of a rule written in code. The rule grants by returning `true`. */
export interface RuleEvent {
  readonly agent: Agent | undefined
  /**
   * The resource being judged. A rule that reads it makes each list run the rule on every member.
   */
  readonly resource: GraphPointer<NamedNode>
}

/** One state of a resource, on which rules are evaluated. */
export interface AccessTarget {
  readonly iri: string
  readonly quads: readonly Quad[]
}

/** Whether one of the rules grants on this state of a resource. */
export async function grants(
  context: AccessContext,
  rules: Rules,
  resource: AccessTarget,
): Promise<boolean> {
  for (const rule of rules) if (await evaluateRule(context, rule, resource)) return true
  return false
}

/** Whether every one of the lists grants. With no list, access is denied. */
export async function allGrant(
  context: AccessContext,
  lists: readonly Rules[],
  resource: AccessTarget,
): Promise<boolean> {
  for (const rules of lists) if (!(await grants(context, rules, resource))) return false
  return lists.length > 0
}

/**
 * Evaluates rules before a resource is loaded. Returns true if one grants, and otherwise those that
 * need the resource. An empty array means denied.
 */
export async function preEvaluateRules(
  context: AccessContext,
  rules: Rules,
): Promise<true | Rule[]> {
  const open: Rule[] = []
  for (const rule of rules) {
    const verdict = await evaluateRule(context, rule, undefined)
    if (verdict) return true
    if (verdict === undefined) open.push(rule)
  }
  return open
}

/**
 * Returns the rules for reading or writing a class's instances. A `box:allow` on its GET replaces
 * its rules for reading.
 */
export function rulesOfClass(model: Model, type: string, writing: boolean): Rules | undefined {
  const apiClass = model.classes.get(type)
  if (!apiClass) return model.retiredClasses.includes(type) ? [] : undefined
  if (writing) return apiClass.allowWrite
  const get = apiClass.selfAndSuperclasses.has(hydra.Collection)
    ? undefined
    : model.effectiveType([type]).operationsByMethod.get('GET')?.[0]
  return get?.allow ?? apiClass.allowRead
}

/** Returns the rules of each type that has some. All of them must grant. */
export function rulesOfTypes(model: Model, types: readonly string[], writing: boolean): Rules[] {
  return types
    .map((type) => rulesOfClass(model, type, writing))
    .filter((rules) => rules !== undefined)
}

/** Evaluates one rule. Returns undefined if it needs a resource and none is given. */
async function evaluateRule(
  context: AccessContext,
  rule: Rule,
  resource: AccessTarget | undefined,
): Promise<boolean | undefined> {
  const { agent, model } = context
  if (rule.is === 'anyone') return true
  if (rule.is === 'all') {
    if (resource) return allGrant(context, rule.of, resource)
    const open: (true | Rule[])[] = []
    for (const rules of rule.of) open.push(await preEvaluateRules(context, rules))
    if (open.some((rules) => rules !== true && rules.length === 0)) return false
    return open.every((rules) => rules === true) || undefined
  }
  if (rule.is === 'code') {
    context.record.uncacheable = true
    return runCodeRule(rule.decide, agent, resource)
  }
  if (!agent) return false
  if (rule.is !== 'owner') return rule.is === 'authenticated' || agent.roles.includes(rule.role)
  const names = Object.values(agentTerms(agent, model)).map(valueKey)
  return (
    resource &&
    valuesAt(resource.quads, resource.iri, throughLists(model, [rule.property])).some((value) =>
      names.includes(valueKey(value)),
    )
  )
}

/**
 * Runs a rule written in code. Returns undefined if it read `event.resource` and none was given.
 */
async function runCodeRule(
  decide: UserFunction,
  agent: Agent | undefined,
  target: AccessTarget | undefined,
): Promise<boolean | undefined> {
  let wanted = false
  const event: RuleEvent = {
    agent,
    get resource() {
      if (target)
        return clownface({
          dataset: dataset(inGraph(target.quads, '')),
          term: namedNode(target.iri),
        })
      wanted = true
      throw new Error('There is no one resource to judge.')
    },
  }
  try {
    const verdict = await decide(event)
    return wanted ? undefined : verdict === true
  } catch (error) {
    if (!wanted) throw error
    return undefined
  }
}
