// Runs SHACL validation, and words its results for clients.

import type { Quad, Term } from '@rdfjs/types'
import type Validator from 'shacl-engine/Validator.js'
import type { Result } from 'shacl-engine/Validator.js'
import type { Violation } from '../../errors/problem.js'
import { listWithOr, quote } from '../../errors/wording.js'
import { joinKeys } from '../../model/fields.js'
import type { Field, Model, Shape } from '../../model/model.js'
import { widestShapeOf } from '../../model/shapes.js'
import { localName } from '../../rdf/iri.js'
import { abbreviate, PREFIXES, rdf, sh } from '../../rdf/namespaces.js'
import { quad } from '../../rdf/terms.js'
import { mapPaced } from '../../util/pacing.js'
import { SubjectIndex } from './subject-index.js'

export interface Finding extends Violation {
  /** The field at fault, where there is one. */
  readonly field?: Field
}

const validators = new WeakMap<Model, Promise<Validator>>()

/** Returns a model's validator. The engine is loaded by the first request that needs it. */
function validatorOf(model: Model): Promise<Validator> {
  const validator =
    validators.get(model) ??
    import('./shacl-engine.js').then(({ createValidator }) => createValidator(model.dataset))
  validators.set(model, validator)
  return validator
}

/**
 * Validates nodes against shapes, and returns the violations. `keys` supplies the fields' names.
 * Warnings are left out.
 */
export async function validate(
  model: Model,
  focus: Term | readonly Term[],
  quads: readonly Quad[],
  constraints: readonly Term[],
  keys?: Shape,
): Promise<Finding[]> {
  if (constraints.length === 0) return []
  const terms = [focus].flat()
  // Give an empty graph one triple, since the engine passes it whatever the shapes require.
  const data = new SubjectIndex(
    quads.length > 0
      ? quads
      : terms.map((node) => quad(node, rdf.type, `${PREFIXES.rdfs}Resource`)),
  )
  const validator = await validatorOf(model)
  const { results } = await validator.validate(
    { dataset: data, terms },
    constraints.map((shape) => ({ terms: [shape] })),
  )
  return distinctFindings((await mapPaced(results, (result) => describe(result, keys, ''))).flat())
}

export function distinctFindings(findings: readonly Finding[]): Finding[] {
  return [...new Map(findings.map((one) => [`${one.propertyPath} ${one.message}`, one])).values()]
}

export function isMissingValue({ source }: Violation): boolean {
  return source?.component === `${PREFIXES.sh}MinCountConstraintComponent`
}

function describe(result: Result, shape: Shape | undefined, above: string): Finding[] {
  if (result.severity.value !== sh.Violation) return []
  const steps = (result.path ?? []).map(({ predicates, start }) => ({
    property: predicates[0]?.value ?? '',
    inverse: start === 'object',
  }))
  let field: Field | undefined
  let propertyPath = above
  for (const { property, inverse } of steps) {
    field = shape?.fields.find((one) => one.property === property && one.inverse === inverse)
    propertyPath = joinKeys(propertyPath, field?.key ?? localName(property))
    shape = widestShapeOf(field)
  }
  const component = result.constraintComponent.value
  const authored = result.shape.message.length > 0
  if (component === `${PREFIXES.sh}NodeConstraintComponent` && !authored) {
    return result.results.flatMap((inner) => describe(inner, shape, propertyPath))
  }
  const { term } = result.focusNode
  const engines = (
    result.message.find(({ language }) => /^(en|$)/.test(language)) ?? result.message[0]
  )?.value
  const message =
    (authored ? undefined : wording(result, field)) ?? engines ?? 'This value is not allowed.'
  const focus = term.termType === 'NamedNode' ? term.value : undefined
  return [
    {
      propertyPath,
      message,
      field,
      source: { focus, property: steps.at(-1)?.property, component },
    },
  ]
}

/** Returns a message in terms of JSON. The engine's own speak of RDF. */
function wording(
  { constraintComponent, args }: Result,
  field: Field | undefined,
): string | undefined {
  const name = localName(constraintComponent.value).replace('ConstraintComponent', '')
  const given = args[name.charAt(0).toLowerCase() + name.slice(1)]
  const limit = typeof given === 'object' ? given.value : String(given)
  const choices = field?.choices.map(({ value }) => quote(value)) ?? []
  const messages: Record<string, string | undefined> = {
    MinCount: limit === '1' ? 'A value is required.' : `At least ${limit} values are required.`,
    MaxCount: limit === '1' ? 'Only one value is allowed.' : `At most ${limit} values are allowed.`,
    MinInclusive: `It must be ${limit} or more.`,
    MaxInclusive: `It must be ${limit} or less.`,
    MinExclusive: `It must be more than ${limit}.`,
    MaxExclusive: `It must be less than ${limit}.`,
    MinLength: `It must have at least ${limit} characters.`,
    MaxLength: `It must have at most ${limit} characters.`,
    Pattern: `It must match ${limit}.`,
    Datatype: `It must be a valid ${abbreviate(limit) ?? limit}.`,
    Class: `It must link to an existing ${localName(field?.range ?? 'resource of the right class')}.`,
    In: choices.length > 0 ? `It must be ${listWithOr(choices)}.` : undefined,
  }
  return messages[name]
}
