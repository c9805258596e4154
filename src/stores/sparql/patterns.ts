import type { Term } from '@rdfjs/types'
import type { Bound, Condition, Path, Selection } from '../../model/query.js'
import { valueKey } from '../../rdf/datatypes/literal-values.js'
import { familyOf, isNumeric } from '../../rdf/datatypes/table.js'
import { rdf, xsd } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import type { Layout } from './layouts.js'
import { iri, join, sparql, variables, type Sparql } from './syntax.js'

type Leaf = Exclude<Condition, { is: 'all' | 'any' | 'not' | 'among' }>

const [TRUE, FALSE] = [sparql`(1 = 1)`, sparql`(1 = 0)`]

/** Writes selections as graph patterns, for one query. */
export class Patterns {
  readonly fresh = variables()

  constructor(private readonly layout: Layout) {}

  /** Binds `resource` to each match, perhaps more than once. */
  selecting(resource: Sparql, { types, where }: Selection): Sparql {
    const conditions = flatten(where)
    const [type, property, value] = [this.fresh(), this.fresh(), this.fresh()]
    const typed = types.length === 1 ? iri(types[0] ?? '') : type
    const bound = conditions.some((one) => 'path' in one)
    const anchor =
      types.length > 0
        ? sparql`${this.#triple(resource, resource, iri(rdf.type), typed)} ${typed === type ? sparql`FILTER(${type} IN (${join(types.map(iri), ',')}))` : undefined}`
        : bound
          ? undefined
          : this.#triple(resource, resource, property, value)
    // A join lets the engine start from its most selective index; a filter does not.
    const parts = conditions.map((one) =>
      isLeaf(one) ? this.#pattern(resource, one) : sparql`FILTER(${this.#test(resource, one)})`,
    )
    return sparql`${anchor} ${parts}`
  }

  /** Binds `value` to each value on a path. */
  reaching(resource: Sparql, path: Path, value: Sparql): Sparql {
    const nodes = [resource, ...path.slice(1).map(() => this.fresh()), value]
    return sparql`${path.map((property, at) => this.#triple(resource, nodes[at], iri(property), nodes[at + 1]))}`
  }

  #triple(resource: Sparql, ...terms: (Sparql | undefined)[]): Sparql {
    return this.layout.triple(resource, sparql`${terms}`, this.fresh)
  }

  #test(resource: Sparql, condition: Condition): Sparql {
    switch (condition.is) {
      case 'all':
        return combine(
          condition.of.map((one) => this.#test(resource, one)),
          '&&',
        )
      case 'any':
        return combine(
          condition.of.map((one) => this.#test(resource, one)),
          '||',
        )
      case 'not':
        return sparql`!(${this.#test(resource, condition.of)})`
      case 'among':
        return among(resource, condition.iris.map(iri))
      default:
        return sparql`EXISTS { ${this.#pattern(resource, condition)} }`
    }
  }

  #pattern(resource: Sparql, condition: Leaf): Sparql {
    const value = this.fresh()
    if (condition.is === 'linkedBy') {
      return sparql`${this.reaching(value, [condition.property], resource)} ${this.selecting(value, condition.from)}`
    }
    const reached = this.reaching(resource, condition.path, value)
    if (condition.is === 'present') return reached
    if (condition.is === 'linking') return sparql`${reached} ${this.selecting(value, condition.to)}`
    return sparql`${reached} FILTER(${valueTest(value, condition)})`
  }
}

function isLeaf(condition: Condition): condition is Leaf {
  return 'path' in condition || condition.is === 'linkedBy'
}

function flatten(conditions: readonly Condition[]): Condition[] {
  return conditions.flatMap((one) =>
    one.is === 'all' || (one.is === 'any' && one.of.length === 1) ? flatten(one.of) : one,
  )
}

function combine(tests: Sparql[], operator: '&&' | '||'): Sparql {
  return tests.length > 0 ? sparql`(${join(tests, operator)})` : operator === '&&' ? TRUE : FALSE
}

function among(value: Sparql, choices: readonly (Sparql | Term)[]): Sparql {
  return choices.length > 0 ? sparql`${value} IN (${join(choices, ',')})` : FALSE
}

function valueTest(
  value: Sparql,
  condition: Condition & { is: 'equal' | 'within' | 'like' },
): Sparql {
  if (condition.is === 'like') {
    const [text, wanted] = [sparql`LCASE(STR(${value}))`, condition.text.toLowerCase()]
    const tests = {
      partial: sparql`CONTAINS(${text}, ${literal(wanted)})`,
      start: sparql`STRSTARTS(${text}, ${literal(wanted)})`,
      end: sparql`STRENDS(${text}, ${literal(wanted)})`,
      wordStart: sparql`(STRSTARTS(${text}, ${literal(wanted)}) || CONTAINS(${text}, ${literal(` ${wanted}`)}))`,
    }
    return sparql`isLiteral(${value}) && ${tests[condition.match]}`
  }
  if (condition.is === 'within') {
    const side = (bound: Bound | undefined, open: Sparql, closed: Sparql): Sparql[] => {
      if (!bound) return []
      const { fits, left, right } = comparable(value, bound.value)
      return [fits, sparql`${left} ${bound.inclusive ? closed : open} ${right}`]
    }
    return combine(
      [
        ...side(condition.min, sparql`>`, sparql`>=`),
        ...side(condition.max, sparql`<`, sparql`<=`),
      ],
      '&&',
    )
  }
  const kinds = groupBy(
    condition.values.map((term) => comparable(value, term)),
    ({ fits }) => fits.text,
  )
  const tests = [...kinds.values()].flatMap(([first, ...rest]) =>
    first
      ? sparql`(${first.fits} && ${among(
          first.left,
          [first, ...rest].map(({ right }) => right),
        )})`
      : [],
  )
  return combine(tests, '||')
}

/** A time with no zone is UTC, where SPARQL would leave its order open. */
function instant(value: Sparql): Sparql {
  return sparql`IF(TZ(${value}) = "", ${iri(xsd.dateTime)}(CONCAT(STR(${value}), "Z")), ${value})`
}

const hasDatatype = (value: Sparql, datatype: string): Sparql =>
  sparql`DATATYPE(${value}) = ${iri(datatype)}`

/** How to compare a variable with a term by value, and which values can be compared with it at all. */
function comparable(value: Sparql, term: Term): { fits: Sparql; left: Sparql; right: Term } {
  if (term.termType !== 'Literal')
    return { fits: sparql`isIRI(${value})`, left: value, right: term }
  const family = valueKey(term)[0] === 's' ? 'text' : familyOf(term.datatype.value)
  // Without the sum, Virtuoso takes a range from its index and misses integers between decimals.
  // It may work the sum out before `fits`, and fails on what is no number.
  if (isNumeric(family))
    return {
      fits: sparql`isNumeric(${value})`,
      left: sparql`(IF(isNumeric(${value}), ${value}, 0) + 0)`,
      right: term,
    }
  if (family === 'boolean')
    return { fits: hasDatatype(value, xsd.boolean), left: value, right: term }
  if (family === 'dateTime') {
    const zoned = /(Z|[+-]\d\d:\d\d)$/.test(term.value) ? term.value : `${term.value}Z`
    return {
      fits: hasDatatype(value, xsd.dateTime),
      left: instant(value),
      right: literal(zoned, xsd.dateTime),
    }
  }
  // SPARQL 1.1 has no order of dates, but their digits have one.
  if (family === 'date') {
    return {
      fits: hasDatatype(value, xsd.date),
      left: sparql`SUBSTR(STR(${value}), 1, 10)`,
      right: literal(term.value.slice(0, 10)),
    }
  }
  return {
    fits: sparql`isLiteral(${value}) && !isNumeric(${value})`,
    left: sparql`STR(${value})`,
    right: literal(term.value),
  }
}

/** What a value sorts by. */
export function sortValue(value: Sparql): Sparql {
  return sparql`IF(isNumeric(${value}), ${value}, IF(isLiteral(${value}) && ${hasDatatype(value, xsd.dateTime)}, ${instant(value)}, STR(${value})))`
}
