// Compiles a description into a `Model`, step by step.

import type { Quad, Term } from '@rdfjs/types'
import { AuthoringError, type Diagnostic } from '../errors/diagnostics.js'
import { datatypesOf, isHidden } from '../model/fields.js'
import type { Code, Field, Model, ProtectedProperty } from '../model/model.js'
import { datatypeOf } from '../rdf/datatypes/table.js'
import { Graph } from '../rdf/graph.js'
import { PENDING_BASE, rebase, resolveLink } from '../rdf/iri.js'
import { hydra, rdf, rdfs, sh, xsd } from '../rdf/namespaces.js'
import { rebaseQuads } from '../rdf/parse/files.js'
import { dataset, mapTerms, namedNode, quad, termKey } from '../rdf/terms.js'
import { checkGuards } from './checks/bypassed-guards.js'
import { checkAssertions } from './checks/collection-guards.js'
import { checkPlaces } from './checks/misplaced-terms.js'
import { checkFields } from './checks/unworkable-fields.js'
import { readDescribed } from './described.js'
import { effectiveTypeLookup } from './effective-types.js'
import { findClasses, nameClasses } from './hierarchy.js'
import { inheritCollectionGuards } from './inheritance.js'
import { restateAsShacl } from './property-shapes.js'
import { placeFields, readClass } from './read/class.js'
import { hiddenOutsideFields } from './read/field-access.js'
import type { Compilation } from './read/operation.js'
import { Reader } from './read/reader.js'
import { RULE_PROPERTIES } from './read/rule.js'
import { ShapeCompiler } from './read/shape.js'
import { readTargets } from './read/targets.js'
import { readIriTemplates } from './read/template.js'
import { valueGuardsOf } from './read/value-guards.js'
import { compileValueShapes, compileVariants } from './read/value-shapes.js'
import { retiredProperties, toWithheldField, withholding } from './retired.js'
import { expandShorthand } from './shorthand.js'
import { declaredStoreBase, withServedValues } from './store-base.js'

/** A description with its code loaded, and its relative IRIs still under `PENDING_BASE`. */
export interface LoadedDescription {
  readonly quads: readonly Quad[]
  readonly prefixes: Readonly<Record<string, string>>
  readonly code: ReadonlyMap<string, Code>
  /** Faults found while loading, to be reported with the rest. */
  readonly diagnostics: readonly Diagnostic[]
  /** Where the documentation is served, below the base. */
  readonly path: string
  /** The documentation's IRI, where that is not its address. */
  readonly term: string | undefined
  /** Whether a class may have two operations with one method. */
  readonly allowClashes: boolean
}

/** Checks a description and compiles it for one base. Throws with every fault that it finds. */
export function compile(
  source: LoadedDescription,
  base: string,
  remembered: readonly ProtectedProperty[] = [],
  /** The store base, in place of the description's own. */
  givenStoreBase?: string,
): Model {
  const declared = givenStoreBase ?? declaredStoreBase(source.quads)
  const storeBase = declared === base ? undefined : declared
  const documentationUrl = base + source.path.slice(1)
  const documentation = source.term ?? documentationUrl
  const graph = new Graph(
    withDocumentation(
      rebaseQuads(withServedValues(source.quads, storeBase), PENDING_BASE, base),
      documentation,
    ),
  )
  const prefixes = Object.fromEntries(
    Object.entries(source.prefixes).map(([name, iri]) => [name, rebase(iri, PENDING_BASE, base)]),
  )
  const reader = new Reader(graph, base, prefixes)
  const entryPoint = resolveLink(reader.text(documentation, hydra.entrypoint) ?? base, base)

  const generated = expandShorthand(reader, { documentation, entryPoint })
  const names = nameClasses(findClasses(graph))
  restateAsShacl(reader, new Set(names.keys()))

  const codeOf = (user: Term): Code | undefined =>
    source.code.get(termKey(user)) ?? source.code.get(rebase(user.value, base, PENDING_BASE))
  const shapes = new ShapeCompiler(reader, names, documentation, codeOf)
  const compilation: Compilation = { reader, shapes, generated, clashes: [], codeOf }
  const classes = new Map([...names].map(([iri, name]) => [iri, readClass(compilation, iri, name)]))
  compileVariants(shapes)
  inheritCollectionGuards(graph, classes)
  const effectiveType = effectiveTypeLookup(classes)
  const templates = readIriTemplates(reader)
  const described = readDescribed(reader, effectiveType)

  const all = [...classes.values()]
  const fields = all.flatMap(placeFields)
  checkPlaces(reader, all, documentation)
  checkGuards(reader, all, effectiveType)
  checkFields(reader, all, effectiveType)
  const valueShapes = compileValueShapes(shapes, classes)
  const undeclared = retiredProperties({ base, classes, fields, graph, valueShapes }, remembered)
  const retiredClasses = undeclared.flatMap(({ type, property }) => (property === '' ? type : []))
  const valueGuards = valueGuardsOf(
    all.filter(({ iri }) => shapes.isResourceClass(iri)),
    effectiveType,
    retiredClasses,
  )
  const retired = undeclared.filter(({ property }) => property !== '')
  checkAssertions(reader, all, effectiveType, retired.map(toWithheldField))
  const withheld = [
    ...retired.map((one) => ({
      owner: classes.get(one.type),
      field: toWithheldField(one),
      type: one.above.length === 0 ? one.type : undefined,
    })),
    ...hiddenOutsideFields(reader, all),
  ]

  const diagnostics = [
    ...source.diagnostics,
    ...reader.diagnostics,
    ...(source.allowClashes ? [] : compilation.clashes),
  ]
  if (diagnostics.some(({ severity }) => severity === 'error'))
    throw new AuthoringError(diagnostics)

  const propertiesOf = (test: (field: Field) => boolean): Set<string> =>
    new Set(fields.flatMap(({ field }) => (test(field) ? field.property : [])))
  const isString = ({ datatype, isLenient }: Field): boolean =>
    datatype === xsd.string && !isLenient
  const notStrings = propertiesOf((field) => !isString(field))
  return {
    base,
    storeBase,
    targets: readTargets(shapes, [...classes.keys(), ...valueShapes.keys()]),
    title: reader.text(documentation, hydra.title, rdfs.label) ?? 'API',
    description: reader.text(documentation, hydra.description, rdfs.comment),
    translations: reader.translations(documentation),
    documentation,
    documentationUrl,
    entryPoint,
    prefixes,
    graph,
    dataset: dataset(graph.quads),
    classes,
    fields,
    described,
    templates,
    operationProperties: [...new Set(all.flatMap((c) => [...c.propertyOperations.keys()]))],
    orderedProperties: propertiesOf(({ ordered }) => ordered),
    holdsJson: graph.subjects(sh.datatype, rdf.JSON).length > 0,
    timeProperties: propertiesOf((field) =>
      datatypesOf(field)
        .map(datatypeOf)
        .some(({ group, isTextual }) => isTextual && group !== 'text'),
    ),
    stringProperties: new Set([...propertiesOf(isString)].filter((one) => !notStrings.has(one))),
    subcollectionKeys: new Set(
      all.flatMap((c) => c.shape.fields.flatMap((f) => (f.subcollection ? f.key : []))),
    ),
    hasAccessRules: RULE_PROPERTIES.some((predicate) => graph.using(predicate).length > 0),
    retired,
    retiredClasses,
    valueShapes,
    valueGuards,
    withheld,
    hidesFields:
      withheld.length + retiredClasses.length > 0 ||
      [...shapes.compiled].some(({ closedBut }) => closedBut) ||
      fields.some(({ field }) => isHidden(field)),
    warnings: diagnostics,
    effectiveType: withholding(effectiveType, classes, retired),
  }
}

/**
 * Renames the ApiDocumentation to the IRI that the Link header names, since clients look for it
 * there.
 */
function withDocumentation(quads: readonly Quad[], documentation: string): Quad[] {
  const given = new Graph(quads).subjects(rdf.type, hydra.ApiDocumentation)
  const rename = (term: Term): Term =>
    given.some((node) => node.equals(term)) ? namedNode(documentation) : term
  return [
    ...quads.map((q) => mapTerms(q, rename)),
    quad(documentation, rdf.type, hydra.ApiDocumentation),
  ]
}
