// Parses RDF/XML with rdfxml-streaming-parser, mending the places where that would lose data in silence.

import type { DataFactory, Quad, Term } from '@rdfjs/types'
import { RdfXmlParser } from 'rdfxml-streaming-parser'
import {
  checkExpansion,
  FILE_LIMITS,
  limitExceeded,
  sizeOf,
  type Limits,
} from '../../errors/limits.js'
import { messageOf, Problem, type Position } from '../../errors/problem.js'
import { quote } from '../../errors/wording.js'
import { pause } from '../../util/pacing.js'
import { hasScheme, isWellFormedIri } from '../iri.js'
import { PREFIXES } from '../namespaces.js'
import { blankScope } from '../terms.js'
import { checkQuad, termFactory } from './turtle.js'

export interface RdfXmlOptions {
  /** Without one, relative IRIs stay relative. */
  readonly base?: string
  readonly limits?: Limits
  readonly blankNode?: (label?: string) => Term
  readonly onPrefix?: (prefix: string, namespace: string) => void
  readonly onTerm?: (term: Term, position: Position) => void
}

interface Name {
  readonly name: string
  readonly prefix: string
  readonly local: string
  readonly uri: string
}

interface Tag extends Name {
  readonly attributes: Readonly<Record<string, Name & { readonly value: string }>>
}

/** The library's state of an open element. */
interface OpenTag {
  baseIRI?: string
  text?: string
  readonly predicate?: Term | null
  readonly hadChildren?: boolean
  /** Set inside an XML literal. */
  readonly childrenStringTags?: string[]
  /** Inside an XML literal: the namespaces that the literal has declared so far, by attribute name. */
  declared?: ReadonlyMap<string, string>
}

/** The members of the library's parser that are used or replaced here. Most are not public. */
declare class Internals {
  constructor(options: { baseIRI?: string; dataFactory: DataFactory; trackPosition: boolean })
  readonly dataFactory: DataFactory
  readonly activeTagStack: OpenTag[]
  readonly saxParser: {
    readonly line: number
    readonly column: number
    readonly ENTITIES: Record<string, string>
    write(text: string): void
    close(): void
  }
  push(quad: Quad): void
  onTag(tag: Tag): void
  onTagProperty(tag: Tag, open: OpenTag, parent: OpenTag): void
  onText(text: string): void
  onCloseTag(): void
  onDoctype(doctype: string): void
  valueToUri(value: string, open: OpenTag): Term
  uriToNamedNode(iri: string): Term
}

const PIECE = 32_768
const XML = 'http://www.w3.org/XML/1998/namespace'
const ROOT: Tag = {
  name: 'rdf:RDF',
  prefix: 'rdf',
  local: 'RDF',
  uri: PREFIXES.rdf,
  attributes: {},
}
/** The attributes that early documents have without the RDF namespace. */
const UNQUALIFIED = ['ID', 'about', 'resource', 'parseType', 'type']
const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
}

const escaped = (text: string, special: RegExp): string =>
  text.replace(special, (c) => ESCAPES[c] ?? c)

/** Parses a whole document, within limits. Its blank nodes are fresh. */
export async function parseRdfXml(text: string, options: RdfXmlOptions): Promise<Quad[]> {
  const { limits = FILE_LIMITS } = options
  const reader = new RdfXmlReader(options)
  const quads: Quad[] = []
  let size = 0
  for (let at = 0; at < text.length + PIECE; at += PIECE) {
    for (const q of reader.feed(at < text.length ? text.slice(at, at + PIECE) : undefined)) {
      if (quads.push(q) > limits.triples) throw limitExceeded(limits, 'triples')
      checkExpansion(limits, (size += sizeOf(q)))
    }
    await pause()
  }
  return quads
}

/** Reads a document piece by piece. No external entity is ever loaded. */
export class RdfXmlReader extends (RdfXmlParser as unknown as typeof Internals) {
  readonly #quads: Quad[] = []
  /** The length of all the text that entities have stood for. */
  #expanded = 0

  constructor(private readonly settings: RdfXmlOptions) {
    const { base, blankNode = blankScope(), onTerm } = settings
    const dataFactory = termFactory(blankNode, onTerm && ((term) => onTerm(term, this.#position())))
    super({ baseIRI: base, dataFactory, trackPosition: true })
  }

  /** Parses the next piece, and returns the quads that it completes. Undefined ends the document. */
  feed(piece: string | undefined): Quad[] {
    const position = this.#position()
    try {
      if (piece === undefined) this.saxParser.close()
      else this.saxParser.write(piece)
    } catch (error) {
      if (error instanceof Problem) throw error
      const message = messageOf(error).replace(/^(\d+:\d+|Line \d+ column \d+): /, '')
      throw new Problem('malformed-body', `Invalid RDF/XML: ${message}`, {
        position: piece === undefined ? position : this.#position(),
      })
    }
    return this.#quads.splice(0)
  }

  override push(quad: Quad): void {
    this.#quads.push(checkQuad(quad))
  }

  override onTag(tag: Tag): void {
    const { limits = FILE_LIMITS, onPrefix } = this.settings
    const parent = this.activeTagStack.at(-1)
    // A nested value takes two elements: its property's and its own.
    if (this.activeTagStack.length > 2 * limits.nesting) throw limitExceeded(limits, 'nesting')
    // rdf:RDF may be left out, and the library then takes rdf:about for a property.
    if (!parent && tag.uri + tag.local !== ROOT.uri + ROOT.local) super.onTag(ROOT)
    const given = Object.values(tag.attributes)
    for (const { prefix, local, value } of given) if (prefix === 'xmlns') onPrefix?.(local, value)
    const inLiteral = parent?.childrenStringTags && withNamespaces(tag, parent.declared)
    const attributes = inLiteral
      ? inLiteral.attributes.map((one) => ({ ...one, value: escaped(one.value, /[&<"]/g) }))
      : // xml:lang and xml:base govern the other attributes, wherever they stand.
        given.map(qualified).sort((a, b) => Number(b.uri === XML) - Number(a.uri === XML))
    super.onTag({
      ...tag,
      attributes: Object.fromEntries(attributes.map((one) => [one.name, one])),
    })
    if (inLiteral) (this.activeTagStack.at(-1) as OpenTag).declared = inLiteral.declared
  }

  override onTagProperty(tag: Tag, open: OpenTag, parent: OpenTag): void {
    const base = tag.attributes['xml:base']
    if (base) open.baseIRI = this.valueToUri(base.value, open).value
    super.onTagProperty(tag, open, parent)
  }

  /** Joins the parts of a text. The library keeps only the last, where CDATA or a comment splits it. */
  override onText(text: string): void {
    const open = this.activeTagStack.at(-1)
    if (open?.childrenStringTags) open.childrenStringTags.push(escaped(text, /[&<>]/g))
    else if (open) open.text = (open.text ?? '') + text
  }

  override onCloseTag(): void {
    const { text, predicate, hadChildren } = this.activeTagStack.at(-1) ?? {}
    if (text?.trim() && (!predicate || hadChildren))
      throw new Error(`The text ${quote(text.trim())} is the value of no property.`)
    super.onCloseTag()
  }

  /** Declares the internal entities. One may use earlier ones, and all count against the limits. */
  override onDoctype(doctype: string): void {
    const { ENTITIES } = this.saxParser
    for (const [, name = '', , value = ''] of doctype.matchAll(
      /<!ENTITY\s+([^\s<%]+)\s+(["'])([^<]*?)\2\s*>/g,
    )) {
      if (name in ENTITIES) continue
      const text = value.replace(
        /&(#x?)?([^\s&;]+);/g,
        (whole, numeric: string | undefined, rest: string) =>
          numeric
            ? String.fromCodePoint(parseInt(rest, numeric === '#x' ? 16 : 10))
            : (ENTITIES[rest] ?? whole),
      )
      const get = (): string => {
        checkExpansion(this.settings.limits ?? FILE_LIMITS, (this.#expanded += text.length))
        return text
      }
      Object.defineProperty(ENTITIES, name, { get })
    }
  }

  override valueToUri(value: string, open: OpenTag): Term {
    return open.baseIRI && !hasScheme(value) ? super.valueToUri(value, open) : this.#named(value)
  }

  override uriToNamedNode(iri: string): Term {
    if (!hasScheme(iri)) throw new Error(`The name ${quote(iri)} has no namespace.`)
    return this.#named(iri)
  }

  #named(iri: string): Term {
    if (!isWellFormedIri(iri)) throw new Error(`${quote(iri)} is not a valid IRI.`)
    return this.dataFactory.namedNode(iri)
  }

  #position(): Position {
    return { line: this.saxParser.line, column: this.saxParser.column }
  }
}

/**
 * Returns the attributes of an element in an XML literal, with a declaration for each namespace that it
 * uses and that is declared only outside the literal.
 */
function withNamespaces(
  tag: Tag,
  outer: OpenTag['declared'],
): { attributes: Tag['attributes'][string][]; declared: ReadonlyMap<string, string> } {
  const given = Object.values(tag.attributes)
  const isDeclaration = ({ name }: Name): boolean => /^xmlns(:|$)/.test(name)
  const declared = new Map(outer)
  for (const { name, value } of given.filter(isDeclaration)) declared.set(name, value)
  const users = [tag, ...given.filter((one) => one.prefix && !isDeclaration(one))]
  const added = users.flatMap(({ prefix, uri }) => {
    const name = prefix ? `xmlns:${prefix}` : 'xmlns'
    if (uri === XML || (declared.get(name) ?? '') === uri) return []
    declared.set(name, uri)
    return { name, prefix: '', local: name, uri: '', value: uri }
  })
  return { attributes: [...added, ...given], declared }
}

/** Returns an attribute as the library needs it. It would ignore these forms. */
function qualified(attribute: Tag['attributes'][string]): Tag['attributes'][string] {
  const { name, uri, local, value } = attribute
  if (uri === '' && !/^xml/i.test(name)) {
    if (!UNQUALIFIED.includes(name))
      throw new Error(`The attribute ${quote(name)} has no namespace.`)
    return qualified({ ...attribute, uri: PREFIXES.rdf })
  }
  if (uri !== PREFIXES.rdf || local !== 'parseType') return attribute
  if (value === 'Triple') throw new Error('Triple terms are not supported.')
  return ['Resource', 'Collection'].includes(value) ? attribute : { ...attribute, value: 'Literal' }
}
