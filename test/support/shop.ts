import { serve } from './server.js'

export const one = (path, datatype, more = '') =>
  `sh:property [ sh:path ${path} ; sh:datatype xsd:${datatype} ; sh:maxCount 1 ; ${more} ]`

export const SHOP = `
schema:Book box:collection </books> ; box:order "-datePublished" ;
  ${one('schema:name', 'string', 'box:key "title" ; sh:minCount 1 ; box:filter box:Partial, box:Text ; box:sortable true')} ;
  ${one('schema:isbn', 'string', 'sh:pattern "^[0-9]+$" ; sh:message "Digits only." ; box:unique true ; box:filter box:Exact')} ;
  ${one('schema:datePublished', 'date', 'box:filter box:Range ; box:sortable true')} ;
  ${one('schema:price', 'decimal', 'sh:minInclusive 0 ; box:filter box:Range, box:Exists ; box:sortable true')} ;
  ${one('schema:numberOfPages', 'integer', 'box:key "pages"')} ;
  ${one('schema:abridged', 'boolean', 'box:filter box:Exact')} ;
  sh:property [ sh:path schema:genre ; sh:in ( "fiction" "science" "history" ) ; box:filter box:Exact ] ,
    [ sh:path schema:author ; sh:class schema:Person ; sh:maxCount 1 ; box:embed true ; box:filter box:Exact ] ,
    [ sh:path [ sh:inversePath schema:itemReviewed ] ; box:key "reviews" ; sh:class schema:Review ; box:subcollection true ] .
schema:Person box:collection </authors> ;
  ${one('schema:name', 'string', 'sh:minCount 1 ; box:filter box:Start')} ;
  sh:property [ sh:path schema:address ; sh:maxCount 1 ; sh:node [
    ${one('schema:addressLocality', 'string', 'box:filter box:Exact ; box:sortable true')} ; ${one('schema:postalCode', 'string', 'sh:maxLength 5')} ] ] .
schema:Review box:collection </reviews> ; box:offers box:List, box:Create, box:Read, box:Delete ;
  sh:property [ sh:path schema:itemReviewed ; sh:class schema:Book ; sh:minCount 1 ; sh:maxCount 1 ; box:onDelete box:Cascade ] ;
  ${one('schema:ratingValue', 'integer', 'sh:defaultValue 3 ; sh:minCount 1 ; sh:maxInclusive 5 ; box:filter box:Range')} ;
  ${one('schema:dateCreated', 'dateTime', 'box:generated box:CreationTime')} .
`

export const STOCK = `
</authors/mary> a schema:Person ; schema:name "Mary" ; schema:address [ schema:addressLocality "London" ; schema:postalCode "N1" ] .
</authors/charles> a schema:Person ; schema:name "Charles" .
</books/a> a schema:Book ; schema:name "Frankenstein" ; schema:isbn "1" ; schema:price 9.0 ; schema:genre "fiction" ;
  schema:datePublished "1818-01-01"^^xsd:date ; schema:author </authors/mary> .
</books/b> a schema:Book ; schema:name "On the Origin of Species" ; schema:price 10.00 ; schema:genre "science", "history" ;
  schema:datePublished "1859-11-24"^^xsd:date ; schema:author </authors/charles> ; schema:abridged true .
</books/c> a schema:Book ; schema:name "Atlas of species" ; schema:price 100.0 ; schema:datePublished "1900-06-01"^^xsd:date .
</books/d> a schema:Book ; schema:name "Undated" .
</reviews/r> a schema:Review ; schema:itemReviewed </books/a> ; schema:ratingValue 5 .
`

export const shop = (open?, { more = '', ...options }: any = {}) =>
  serve(SHOP + more, { open, seed: STOCK, ...options })

/** The last path segments of a page's members. */
export const names = ({ body }) =>
  body['hydra:member'].map((member) => (member['@id'] ?? member).split('/').at(-1)).join(' ')

export const violations = ({ body }) =>
  Object.fromEntries(
    (body.violations ?? []).map(({ propertyPath, message }) => [propertyPath, message]),
  )
