const { sparql } = require('@tpluscode/rdf-string')

exports.stamp = ({ pointer }, word) =>
  pointer.addOut(pointer.namedNode('http://example.org/stamp'), word)

exports.startsWith = ({ subject, predicate, object, variable }) =>
  sparql`${subject} ${predicate} ${variable('text')} . FILTER(STRSTARTS(${variable('text')}, ${object.term}))`

exports.echo = async (req, res) => res.dataset((await req.resource()).dataset)

exports.refuse = (req, res, next) => next(new RangeError('A tree that bears fruit stays.'))
