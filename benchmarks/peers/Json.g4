// The language of examples/json.lark, for Grammarinator.
grammar Json;

start: value;
value: members | items | STRING | NUMBER | 'true' | 'false' | 'null';
members: '{' (pair (',' pair)*)? '}';
pair: STRING ':' value;
items: '[' (value (',' value)*)? ']';

STRING: '"' (~["\\\u0000-\u001f] | '\\' ["\\/bfnrt] | '\\u' HEX HEX HEX HEX)* '"';
NUMBER: '-'? ('0' | [1-9] [0-9]*) ('.' [0-9]+)? ([eE] [+-]? [0-9]+)?;
fragment HEX: [0-9a-fA-F];
