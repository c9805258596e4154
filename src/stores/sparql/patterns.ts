// Translates store conditions into SPARQL graph patterns.

import type { Term } from '@rdfjs/types'
import type { Bound, Condition, Path, Selection } from '../../model/query.js'
import { rdf } from '../../rdf/namespaces.js'
import { literal } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { comparable } from './comparisons.js'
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
    // Write simple conditions as joins, from which the engine can pick its most selective index. It
    // cannot from a filter.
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
