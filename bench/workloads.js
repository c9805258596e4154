import { bookJson, bookTurtle, idOf, isbnOf, PREFIXES } from './data.js'

const random = (count) => Math.floor(Math.random() * count)

/** A page must have the total that the data implies, and as many members as that leaves it. */
function page(variants, query, matches = () => true, number = () => 1) {
  return (size) => {
    const books = Array.from({ length: size }, (_, n) => bookJson(n))
    const totals = Array.from(
      { length: variants },
      (_, v) => books.filter((book) => matches(book, v)).length,
    )
    return () => {
      const v = random(variants)
      const members = Math.min(30, totals[v] - 30 * (number(size) - 1))
      return {
        path: `/books?page=${number(size)}&${query(v)}`,
        expect: `"hydra:totalItems":${totals[v]},`,
        members,
      }
    }
  }
}

const post = (type, body) => () => () => {
  const n = 1e6 + random(1e9)
  return { path: '/books', type, body: body(n), status: 201, expect: isbnOf(n) }
}

const sparql = (query, expect) => ({
  path: '/sparql',
  type: 'application/x-www-form-urlencoded',
  accept: 'application/sparql-results+json',
  body: new URLSearchParams({ query: `PREFIX s: <http://schema.org/> ${query}` }).toString(),
  expect,
})

/** For each name and data size, a source of requests with what their answers must hold. */
export const WORKLOADS = {
  fixed: (size) => () => ({ path: `/books/${idOf(random(size))}`, expect: isbnOf(0) }),
  get: (size) => () => {
    const n = random(size)
    return { path: `/books/${idOf(n)}`, expect: isbnOf(n) }
  },
  filteredSorted: page(
    20,
    (v) => `genre=genre${v}&order[price]=desc`,
    (book, v) => book.genre === `genre${v}`,
  ),
  first: page(1, () => ''),
  last: page(
    1,
    () => '',
    undefined,
    (size) => Math.ceil(size / 30),
  ),
  sorted: page(2, (v) => ['order[name]=asc', 'order[datePublished]=desc'][v]),
  exact: page(
    20,
    (v) => `genre=genre${v}`,
    (book, v) => book.genre === `genre${v}`,
  ),
  range: page(
    80,
    (v) => `price[between]=${v}..${v + 10}`,
    ({ price }, v) => price >= v && price <= v + 10,
  ),
  q: page(
    9,
    (v) => `q=heron+${v + 1}7`,
    ({ name }, v) => name.includes('heron') && name.includes(`${v + 1}7`),
  ),
  partial: page(
    9,
    (v) => `name=cedar+${v + 1}`,
    ({ name }, v) => name.includes(`cedar ${v + 1}`),
  ),
  // Turtle is what hydra-box parses fastest.
  post: post('text/turtle', (n) => PREFIXES + bookTurtle(n, '<>')),
  mixed(size) {
    const [get, exact, range, sorted] = ['get', 'exact', 'range', 'sorted'].map((name) =>
      WORKLOADS[name](size),
    )
    const patch = () => {
      const n = random(size)
      return {
        method: 'PATCH',
        path: `/books/${idOf(n)}`,
        type: 'application/json',
        body: `{"numberOfPages":${random(999)}}`,
        expect: isbnOf(n),
      }
    }
    return () => ([exact, range, sorted, patch][random(20)] ?? get)()
  },
  bareGraph: (size) => () => {
    const n = random(size)
    return sparql(
      `SELECT * { GRAPH <http://bench.example/books/${idOf(n)}> { ?s ?p ?o } }`,
      isbnOf(n),
    )
  },
  barePage: () => () => {
    const genre = `genre${random(20)}`
    const books = `GRAPH ?m { ?m a s:Book ; s:genre "${genre}" ; s:price ?price }`
    return sparql(
      `SELECT ?total ?m ?p ?o { { SELECT (COUNT(*) AS ?total) { ${books} } } UNION
        { { SELECT ?m { ${books} } ORDER BY DESC(?price) ?m LIMIT 30 } GRAPH ?m { ?m ?p ?o } } }`,
      genre,
    )
  },
}
