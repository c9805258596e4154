import assert from 'node:assert/strict'
import { join } from 'node:path'
import { readRdfFile } from '../../src/rdf/parse/files.js'
import { parseRdfXml } from '../../src/rdf/parse/rdf-xml.js'
import { folder } from '../support/cleanup.js'
import { canonical, ex, quads } from '../support/rdf.js'
import { serve } from '../support/server.js'
import { one } from '../support/shop.js'

const NAMESPACES = `xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:ex="${ex('')}"`
const document = (inner, head = '') => `${head}<rdf:RDF ${NAMESPACES}>${inner}</rdf:RDF>`
const about = (inner, head?) =>
  document(`<rdf:Description rdf:about="a">${inner}</rdf:Description>`, head)

const READ = {
  'text that CDATA and comments split': [
    about('<ex:p>a <![CDATA[<b>]]> c<!-- x -->d</ex:p>'),
    '<a> ex:p "a <b> cd" .',
  ],
  'an XML literal with escapes': [
    about('<ex:p rdf:parseType="Literal"><i t="&quot;">a &amp; b</i></ex:p>'),
    `<a> ex:p '<i t="&quot;">a &amp; b</i>'^^rdf:XMLLiteral .`,
  ],
  'an XML literal with namespaces from outside it': [
    about('<ex:p rdf:parseType="Literal" xmlns="urn:d"><ex:a><ex:b/><c rdf:x="1"/></ex:a></ex:p>'),
    `<a> ex:p '<ex:a xmlns:ex="${ex('')}"><ex:b></ex:b><c xmlns="urn:d" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" rdf:x="1"></c></ex:a>'^^rdf:XMLLiteral .`,
  ],
  'a root that is a node': [
    `<ex:T ${NAMESPACES} rdf:about="a" ex:p="x" xml:lang="de"/>`,
    '<a> a ex:T ; ex:p "x"@de .',
  ],
  'attributes with no namespace': [
    document('<ex:T about="a"><ex:p resource="b"/></ex:T>'),
    '<a> a ex:T ; ex:p <b> .',
  ],
  'entities that use each other': [
    about(
      '<ex:p rdf:resource="&b;c"/>',
      '<!DOCTYPE rdf:RDF [ <!ENTITY a "urn:a:"> <!ENTITY b "&a;b:"> ]>',
    ),
    '<a> ex:p <urn:a:b:c> .',
  ],
  'xml:base on a property': [
    about('<ex:p xml:base="https://b.example/d/" rdf:resource="e"/>'),
    '<a> ex:p <https://b.example/d/e> .',
  ],
  'a collection': [
    about('<ex:p rdf:parseType="Collection"><ex:T rdf:about="b"/></ex:p>'),
    '<a> ex:p ( <b> ) . <b> a ex:T .',
  ],
}

const REFUSED = {
  'a document that is cut off': [about('<ex:p>x</ex:p>').slice(0, -10), /unclosed tag/],
  'text beside a node': [about('<ex:p>lost<ex:T/></ex:p>'), /"lost" is the value of no property/],
  'an external entity': [
    about('<ex:p>&x;</ex:p>', '<!DOCTYPE r [ <!ENTITY x SYSTEM "other.txt"> ]>'),
    /undefined entity/,
  ],
  'XML that is not RDF': ['<book title="x"/>', /has no namespace/],
} as const

describe('RDF/XML', () => {
  for (const [title, [xml, turtle]] of Object.entries(READ))
    it(`is read with ${title}`, async () =>
      assert.equal(canonical(await parseRdfXml(xml, { base: ex('') })), canonical(quads(turtle))))

  for (const [title, [xml, message]] of Object.entries(REFUSED))
    it(`is refused for ${title}`, () => assert.rejects(parseRdfXml(xml, { base: ex('') }), message))

  it('is read from a file in the encoding that it declares', async () => {
    const xml = Buffer.from(
      about('<ex:p>é</ex:p>', '<?xml version="1.0" encoding="ISO-8859-1"?>'),
      'latin1',
    )
    assert.equal(
      (await readRdfFile(join(folder({ 'a.rdf': xml }), 'a.rdf'))).quads[0].object.value,
      'é',
    )
  })

  it('is read in a body, within the limits', async () => {
    const { post } = await serve(`ex:T box:collection </ts> ; ${one('ex:p', 'string')} .`)
    const send = (xml) => post('/ts', xml, { 'content-type': 'application/rdf+xml' })
    assert.equal((await send(document('<ex:T rdf:about=""><ex:p>x</ex:p></ex:T>'))).body.p, 'x')
    const entities = Array.from(
      { length: 12 },
      (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`,
    )
    assert.equal(
      (
        await send(
          about('<ex:p>&e12;</ex:p>', `<!DOCTYPE r [ <!ENTITY e0 "x"> ${entities.join('')} ]>`),
        )
      ).status,
      413,
    )
    assert.equal((await send(about('<ex:p rdf:parseType="Resource">'.repeat(500)))).status, 413)
  })
})
