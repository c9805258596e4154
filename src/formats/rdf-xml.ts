import type { Quad, Term } from '@rdfjs/types'
import { Problem } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import { groupBy } from '../rdf/graph.js'
import { PREFIXES, xsd } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'
import type { Document } from './format.js'
import { flatten } from './node.js'
import { withoutRepeats } from './repeats.js'

const cannotSay = (what: string): Problem =>
  new Problem('not-acceptable', `RDF/XML cannot hold ${what}.`, { hint: 'Accept text/turtle.' })

function escape(text: string): string {
  if (/[^\t\n\r -\ufffd\u{10000}-\u{10ffff}]/u.test(text))
    throw cannotSay(`a control character, as in ${quote(text)}`)
  return text.replace(/[&<>"\r]/g, (c) => `&#${c.charCodeAt(0)};`)
}

export function write({ node }: Document): string {
  const prefixes = new Map<string, string>([[PREFIXES.rdf, 'rdf']])
  const labels = new Map<string, string>()

  function reference({ termType, value }: Term, attribute: string): string {
    if (termType !== 'BlankNode') return `rdf:${attribute}="${escape(value)}"`
    if (!labels.has(value)) labels.set(value, `b${labels.size}`)
    return `rdf:nodeID="${labels.get(value)}"`
  }

  function property({ predicate: { value: iri }, object }: Quad): string {
    const tail = /[A-Za-z_][\w.-]*$/.exec(iri.slice(-200))?.[0]
    if (!tail) throw cannotSay(`the property ${quote(iri)}`)
    const namespace = iri.slice(0, -tail.length)
    if (!prefixes.has(namespace))
      prefixes.set(
        namespace,
        Object.entries(PREFIXES).find(([, known]) => known === namespace)?.[0] ??
          `ns${prefixes.size}`,
      )
    const name = `${prefixes.get(namespace)}:${tail}`
    if (object.termType !== 'Literal') return `    <${name} ${reference(object, 'resource')}/>\n`
    const { value, language, datatype } = object
    const kind = language
      ? ` xml:lang="${escape(language)}"`
      : datatype.value === xsd.string
        ? ''
        : ` rdf:datatype="${escape(datatype.value)}"`
    return `    <${name}${kind}>${escape(value)}</${name}>\n`
  }

  const descriptions = [
    ...groupBy(flatten(withoutRepeats(node)), ({ subject }) => termKey(subject)).values(),
  ].map((own) => {
    const [{ subject }] = own as [Quad]
    return `  <rdf:Description ${reference(subject, 'about')}>\n${own.map(property).join('')}  </rdf:Description>\n`
  })
  const declarations = Array.from(
    prefixes,
    ([namespace, prefix]) => ` xmlns:${prefix}="${escape(namespace)}"`,
  )
  return `<?xml version="1.0" encoding="utf-8"?>\n<rdf:RDF${declarations.join('')}>\n${descriptions.join('')}</rdf:RDF>\n`
}
