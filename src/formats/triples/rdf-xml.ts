// Writes RDF/XML.

import type { Quad, Term } from '@rdfjs/types'
import { Problem } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { flatten } from '../../model/tree.js'
import { PREFIXES, xsd } from '../../rdf/namespaces.js'
import { meaningfulLabel, termKey } from '../../rdf/terms.js'
import { mapPaced } from '../../util/pacing.js'
import type { RenderInput } from '../format.js'
import { withoutRepeats } from './repeats.js'

const NAME_START = String.raw`A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd`
/** Matches the longest end of an IRI that can be the name of an element. */
const XML_NAME = new RegExp(
  String.raw`[${NAME_START}](?:[${NAME_START}\d.\xb7-]|[\u0300-\u036f])*$`,
)

const cannotSay = (what: string): Problem =>
  new Problem('not-acceptable', `RDF/XML cannot hold ${what}.`, { hint: 'Accept text/turtle.' })

function escape(text: string): string {
  if (/[^\t\n\r -\ufffd\u{10000}-\u{10ffff}]/u.test(text))
    throw cannotSay(`a control character, as in ${quote(text)}`)
  return text.replace(/[&<>"\r]/g, (c) => `&#${c.charCodeAt(0)};`)
}

export async function write({ node }: RenderInput): Promise<string> {
  const prefixes = new Map<string, string>([[PREFIXES.rdf, 'rdf']])
  const labels = new Map<string, string>()

  function reference({ termType, value }: Term, attribute: string): string {
    if (termType !== 'BlankNode') return `rdf:${attribute}="${escape(value)}"`
    if (!labels.has(value)) labels.set(value, meaningfulLabel(value) ?? `b${labels.size}`)
    return `rdf:nodeID="${labels.get(value)}"`
  }

  function property({ predicate: { value: iri }, object }: Quad): string {
    const tail = XML_NAME.exec(iri.slice(-200))?.[0]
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

  const bySubject = new Map<string, { subject: Term; lines: string[] }>()
  await mapPaced(flatten(withoutRepeats(node)), (q) => {
    const own = bySubject.get(termKey(q.subject)) ?? { subject: q.subject, lines: [] }
    bySubject.set(termKey(q.subject), own)
    own.lines.push(property(q))
  })
  const descriptions = await mapPaced(
    bySubject.values(),
    ({ subject, lines }) =>
      `  <rdf:Description ${reference(subject, 'about')}>\n${lines.join('')}  </rdf:Description>\n`,
  )
  const declarations = Array.from(
    prefixes,
    ([namespace, prefix]) => ` xmlns:${prefix}="${escape(namespace)}"`,
  )
  return `<?xml version="1.0" encoding="utf-8"?>\n<rdf:RDF${declarations.join('')}>\n${descriptions.join('')}</rdf:RDF>\n`
}
