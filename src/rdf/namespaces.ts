// The IRIs of the vocabularies that Boxturtle reads and writes.

type Vocabulary<Name extends string> = Readonly<Record<Name, string>>

/** The namespaces that every document may abbreviate. */
export const PREFIXES = {
  hydra: 'http://www.w3.org/ns/hydra/core#',
  owl: 'http://www.w3.org/2002/07/owl#',
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  sh: 'http://www.w3.org/ns/shacl#',
  xsd: 'http://www.w3.org/2001/XMLSchema#',
} as const

export const BOX = 'urn:boxturtle:'
export const CODE = 'https://code.described.at/'
export const SCHEMA = 'http://schema.org/'

function vocabulary<const Name extends string>(base: string, names: Name[]): Vocabulary<Name> {
  return Object.fromEntries(names.map((name) => [name, base + name])) as Vocabulary<Name>
}

// prettier-ignore
export const box = vocabulary(BOX, [
  'collection', 'offers', 'memberTemplate', 'order', 'hook', 'on', 'maxAge', 'when', 'key', 'context',
  'filter', 'sortable', 'unique', 'embed', 'generated', 'onDelete', 'subcollection', 'ordered',
  'languageMap', 'Folded', 'storeBase',
  'allow', 'allowRead', 'allowWrite', 'role', 'owner', 'Anyone', 'Authenticated',
  'List', 'Create', 'Read', 'Replace', 'Patch', 'Delete',
  'AfterRead', 'BeforeValidate', 'BeforeWrite', 'AfterWrite', 'BeforeQuery',
  'Exact', 'Partial', 'Start', 'End', 'WordStart', 'Range', 'Exists', 'Text',
  'CreationTime', 'ModificationTime', 'Agent', 'Restrict', 'Cascade', 'Unlink',
])

// prettier-ignore
export const code = vocabulary(CODE, [
  'implementedBy', 'link', 'arguments', 'name', 'value', 'EcmaScript', 'EcmaScriptModule',
  'EcmaScriptTemplateLiteral',
])

// prettier-ignore
export const hydra = vocabulary(PREFIXES.hydra, [
  'ApiDocumentation', 'BaseUriSource', 'BasicRepresentation', 'Class', 'Collection', 'Error',
  'ExplicitRepresentation', 'HeaderSpecification', 'IriTemplate', 'IriTemplateMapping', 'Link',
  'LinkContext', 'Operation', 'PartialCollectionView', 'Resource', 'Rfc3986', 'Rfc6570Template',
  'Status', 'SupportedOperation', 'SupportedProperty', 'TemplatedLink', 'VariableRepresentation',
  'apiDocumentation', 'closedSet', 'collection', 'description', 'entrypoint', 'expects',
  'expectsHeader', 'extension', 'first', 'freetextQuery', 'headerName', 'last', 'limit', 'manages',
  'mapping', 'member', 'memberAssertion', 'method', 'name', 'next', 'object', 'offset', 'operation',
  'pageIndex', 'pageReference', 'possibleStatus', 'possibleValue', 'previous', 'property',
  'readable', 'readonly', 'required', 'resolveRelativeUsing', 'returns', 'returnsHeader', 'search',
  'statusCode', 'subject', 'supportedClass', 'supportedOperation', 'supportedProperty', 'template',
  'title', 'totalItems', 'variable', 'variableRepresentation', 'view', 'writable', 'writeable',
  'writeonly',
])

// prettier-ignore
export const owl = vocabulary(PREFIXES.owl, [
  'FunctionalProperty', 'Nothing', 'allValuesFrom', 'deprecated', 'equivalentClass', 'inverseOf',
  'maxCardinality', 'minCardinality', 'onProperty',
])

// prettier-ignore
export const rdf = vocabulary(PREFIXES.rdf, [
  'HTML', 'JSON', 'Property', 'XMLLiteral', 'first', 'langString', 'nil', 'rest', 'type',
])

// prettier-ignore
export const rdfs = vocabulary(PREFIXES.rdfs, [
  'Literal', 'comment', 'domain', 'label', 'range', 'subClassOf',
])

// prettier-ignore
export const sh = vocabulary(PREFIXES.sh, [
  'BlankNode', 'BlankNodeOrIRI', 'BlankNodeOrLiteral', 'IRI', 'IRIOrLiteral', 'Info', 'Literal',
  'NodeShape', 'PropertyGroup', 'PropertyShape', 'Shape', 'ValidationReport', 'ValidationResult',
  'Violation', 'Warning',
  'alternativePath', 'and', 'class', 'closed', 'conforms', 'datatype', 'deactivated', 'declare',
  'defaultValue', 'description', 'disjoint', 'equals', 'flags', 'focusNode', 'group', 'hasValue',
  'ignoredProperties', 'in', 'inversePath', 'languageIn', 'lessThan', 'lessThanOrEquals',
  'maxCount', 'maxExclusive', 'maxInclusive', 'maxLength', 'message', 'minCount', 'minExclusive',
  'minInclusive', 'minLength', 'name', 'namespace', 'node', 'nodeKind', 'not', 'oneOrMorePath',
  'or', 'order', 'path', 'pattern', 'prefix', 'prefixes', 'property', 'qualifiedMaxCount',
  'qualifiedMinCount', 'qualifiedValueShape', 'qualifiedValueShapesDisjoint', 'result',
  'resultMessage', 'resultPath', 'resultSeverity', 'severity', 'sourceConstraintComponent',
  'targetClass', 'targetNode', 'targetObjectsOf', 'targetSubjectsOf', 'uniqueLang', 'value', 'xone',
  'zeroOrMorePath', 'zeroOrOnePath',
])

// prettier-ignore
export const xsd = vocabulary(PREFIXES.xsd, [
  'anyURI', 'boolean', 'date', 'dateTime', 'dateTimeStamp', 'decimal', 'double', 'duration',
  'float', 'gYear', 'gYearMonth', 'dayTimeDuration', 'yearMonthDuration', 'integer', 'string', 'time',
])

/** Returns a prefixed name such as `hydra:title`, or undefined if no prefix fits. */
export function abbreviate(
  iri: string,
  prefixes: Readonly<Record<string, string>> = PREFIXES,
): string | undefined {
  for (const prefix in prefixes) {
    const namespace = prefixes[prefix]
    if (!namespace || !iri.startsWith(namespace)) continue
    const name = iri.slice(namespace.length)
    if (/^[A-Za-z_][\w-]*$/.test(name)) return `${prefix}:${name}`
  }
  return undefined
}
