// Finds the `hydra:IriTemplate` that a request matches, and its variables.

import type { Quad, Term } from '@rdfjs/types'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import type { IriTemplate, Model } from '../model/model.js'
import { iriSpellings } from '../model/resource.js'
import { isWellFormedIri, toUri } from '../rdf/iri.js'
import { blankNode, literal, namedNode, quad, taggedLiteral, termKey } from '../rdf/terms.js'
import type { Candidate } from './dispatch.js'
import { TemplateMatcher, type Bindings } from './template-match.js'

/** A template that a request matches. */
export interface TemplateMatch {
  readonly template: IriTemplate
  /** The 400 for a required variable that the request lacks. */
  readonly missing: Problem | undefined
  /** Returns the variables as triples on a blank node. Throws 400 for a malformed one. */
  readonly toQuads: () => Quad[]
}

interface Ranked {
  readonly template: IriTemplate
  readonly bindings: Bindings
  readonly missing: string | undefined
  readonly rank: number
}

const matchers = new WeakMap<IriTemplate, TemplateMatcher>()

/** Returns the template that a request matches best. One that a candidate links is preferred. */
export function findTemplate(
  model: Model,
  { iri, query }: { readonly iri: string; readonly query: string },
  candidates: readonly Candidate[],
): TemplateMatch | undefined {
  if (model.templates.length === 0) return undefined
  const users = candidates.flatMap(({ operation, target: { resource } }) => [
    termKey(operation.term),
    resource.iri,
    ...resource.effectiveType.classes.map((c) => c.iri),
  ])
  const paths = iriSpellings(iri, model).flatMap((name) => pathsOf(toUri(name), model.base))
  const [best] = model.templates
    .flatMap((template) => matchTemplate(template, paths, query, users) ?? [])
    .sort((a, b) => b.rank - a.rank)
  if (!best) return undefined
  const { template } = best
  const missing =
    best.missing === undefined
      ? undefined
      : new Problem('missing-variable', `The variable ${quote(best.missing)} is required.`, {
          hint: `The template is ${template.template.text}`,
        })
  return { template, missing, toQuads: () => toQuads(best) }
}

function toQuads({ template, bindings }: Ranked): Quad[] {
  const subject = blankNode()
  return template.mappings.flatMap(({ variable, property, explicit }) =>
    (property ? (bindings.get(variable) ?? []) : []).map((value) =>
      quad(subject, property ?? '', explicit ? explicitTerm(value, variable) : literal(value)),
    ),
  )
}

/**
 * Returns the forms of a URI that a template may describe: from the base, with or without a slash,
 * from the host's root, or whole.
 */
function pathsOf(uri: string, base: string): string[] {
  const below = uri.slice(base.length)
  return [`/${below}`, below, uri.slice(new URL(base).origin.length), uri]
}

function matchTemplate(
  template: IriTemplate,
  paths: string[],
  query: string,
  users: string[],
): Ranked | undefined {
  const matcher = matchers.get(template) ?? new TemplateMatcher(template.template)
  matchers.set(template, matcher)
  const quoted = new Set(template.mappings.filter((m) => m.explicit).map((m) => m.variable))
  const bindings = matcher.match(paths, query, quoted)
  const linked = users.some((user) => template.users.has(user))
  // Skip a query-only template that is neither linked nor used. With a required variable, it would
  // refuse every GET of the API.
  if (!bindings || (matcher.pathless && !linked && bindings.size === 0)) return undefined
  const missing = template.mappings.find((m) => m.required && !bindings.has(m.variable))?.variable
  return {
    template,
    bindings,
    missing,
    rank: (missing ? 0 : 1000) + (linked ? 2000 : 0) + bindings.size,
  }
}

/**
 * Parses a value in Hydra's ExplicitRepresentation: `"text"`, `"text"@en`, `"1"^^datatype`, or else
 * an IRI.
 */
function explicitTerm(value: string, variable: string): Term {
  const [, text, language, datatype] =
    /^"(.*)"(?:@([a-z][a-z0-9-]*)|\^\^<?([^"<>\s]+)>?)?$/is.exec(value) ?? []
  if (text !== undefined) return language ? taggedLiteral(text, language) : literal(text, datatype)
  if (isWellFormedIri(value)) return namedNode(value)
  throw new Problem(
    'bad-parameter',
    `${quote(value)} in ${quote(variable)} is neither an IRI nor a literal.`,
    {
      hint: 'Put text in double quotes.',
    },
  )
}
