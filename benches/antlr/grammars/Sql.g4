// Queries, changes and table definitions. Many keywords are also names, an alias needs no AS, and
// a parenthesis may open a query, a join, a row or an expression, so no LR(1) parser fits.
grammar Sql;

options { caseInsensitive = true; }

script: (statement ';')* EOF;

statement
    : query
    | 'insert' 'into' path columns? (query | 'default' 'values') returning?
    | 'update' path alias? 'set' assignment (',' assignment)* from? where? returning?
    | 'delete' 'from' path alias? where? returning?
    | 'create' 'temp'? 'table' ('if' 'not' 'exists')? path ('(' member (',' member)* ')' | 'as' query)
    | 'create' 'unique'? 'index' name? 'on' path '(' ordering (',' ordering)* ')' where?
    | 'create' 'temp'? 'view' path columns? 'as' query
    | 'drop' ('table' | 'index' | 'view') ('if' 'exists')? path (',' path)* 'cascade'?
    | ('begin' | 'commit' | 'rollback')
    ;

assignment: name '=' expr;
returning: 'returning' result (',' result)*;
member: name type constraint* | ('primary' 'key' | 'unique') columns | 'check' '(' expr ')';
constraint: 'not'? 'null' | 'primary' 'key' | 'unique' | 'default' expr | 'check' '(' expr ')' | 'references' path columns?;

query: with? compound ('order' 'by' ordering (',' ordering)*)? ('limit' expr)? ('offset' expr)?;
with: 'with' 'recursive'? common (',' common)*;
common: name columns? 'as' '(' query ')';

compound
    : compound 'intersect' 'all'? compound
    | compound ('union' | 'except') 'all'? compound
    | 'select' ('distinct' | 'all')? result (',' result)* from? where? ('group' 'by' exprs)? ('having' expr)?
    | 'values' '(' exprs ')' (',' '(' exprs ')')*
    | '(' query ')'
    ;

result: '*' | path '.' '*' | expr alias?;
from: 'from' source (',' source)*;
where: 'where' expr;
ordering: expr ('asc' | 'desc')? ('nulls' ('first' | 'last'))?;
alias: 'as'? name columns?;
columns: '(' name (',' name)* ')';

source
    : source 'natural'? ('inner' | 'cross' | ('left' | 'right' | 'full') 'outer'?)? 'join' source ('on' expr | 'using' columns)?
    | path ('(' exprs? ')')? alias?
    | '(' query ')' alias?
    | '(' source ')' alias?
    ;

expr
    : expr '::' type
    | expr '[' expr ']'
    | ('-' | '+') expr
    | expr ('*' | '/' | '%') expr
    | expr ('+' | '-') expr
    | expr '||' expr
    | expr 'not'? 'in' '(' (query | exprs) ')'
    | expr 'not'? 'like' expr
    | expr 'not'? 'between' expr 'and' expr
    | expr ('=' | '<>' | '!=' | '<' | '<=' | '>' | '>=') expr
    | expr 'is' 'not'? ('null' | 'true' | 'false')
    | 'not' expr
    | expr 'and' expr
    | expr 'or' expr
    | (NUMBER | STRING | 'null' | 'true' | 'false')
    | 'case' expr? ('when' expr 'then' expr)+ ('else' expr)? 'end'
    | 'cast' '(' expr 'as' type ')'
    | 'exists'? '(' query ')'
    | '(' exprs ')'
    | path '(' ('*' | 'distinct'? exprs)? ')' ('over' window)?
    | type STRING
    | path
    ;

exprs: expr (',' expr)*;
window: '(' ('partition' 'by' exprs)? ('order' 'by' ordering (',' ordering)*)? ')';
type: name ('(' NUMBER (',' NUMBER)? ')')? ('[' ']')*;
path: name ('.' name)*;

name
    : NAME | QUOTED_NAME | 'begin' | 'by' | 'cascade' | 'commit' | 'exists' | 'first' | 'if' | 'index' | 'key' | 'last'
    | 'nulls' | 'over' | 'partition' | 'recursive' | 'rollback' | 'set' | 'temp' | 'values' | 'view'
    ;

NAME: [a-z_] [a-z0-9_$]*;
QUOTED_NAME: '"' (~'"' | '""')* '"';
NUMBER: ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ('e' [+-]? [0-9]+)?;
STRING: '\'' (~'\'' | '\'\'')* '\'';
COMMENT: ('--' ~'\n'* | '/*' .*? '*/') -> skip;
SPACE: [ \t\r\n]+ -> skip;
