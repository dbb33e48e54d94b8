// Lua 5.4, after the syntax in its reference manual.
grammar Lua;

chunk: block EOF;
block: statement* ('return' expressions? ';'?)?;

statement
    : ';'                                                                  # Nothing
    | variable (',' variable)* '=' expressions                             # Assign
    | call                                                                 # Run
    | '::' NAME '::'                                                       # Label
    | 'break'                                                              # Break
    | 'goto' NAME                                                          # Goto
    | 'do' block 'end'                                                     # Do
    | 'while' expression 'do' block 'end'                                  # While
    | 'repeat' block 'until' expression                                    # Repeat
    | 'if' expression 'then' block ('elseif' expression 'then' block)* ('else' block)? 'end' # If
    | 'for' NAME '=' expression ',' expression (',' expression)? 'do' block 'end' # Count
    | 'for' names 'in' expressions 'do' block 'end'                        # Each
    | 'function' NAME ('.' NAME)* (':' NAME)? body                         # Define
    | 'local' 'function' NAME body                                         # DefineLocal
    | 'local' local (',' local)* ('=' expressions)?                        # Declare
    ;

local: NAME ('<' NAME '>')?;
names: NAME (',' NAME)*;
expressions: expression (',' expression)*;

expression
    : <assoc=right> expression '^' expression
    | ('not' | '#' | '-' | '~') expression
    | expression ('*' | '/' | '//' | '%') expression
    | expression ('+' | '-') expression
    | <assoc=right> expression '..' expression
    | expression ('<<' | '>>') expression
    | expression '&' expression
    | expression '~' expression
    | expression '|' expression
    | expression ('<' | '>' | '<=' | '>=' | '~=' | '==') expression
    | expression 'and' expression
    | expression 'or' expression
    | ('nil' | 'false' | 'true' | '...' | NUMBER | STRING)
    | 'function' body
    | prefix
    | table
    ;

prefix: prefix index | prefix invocation | NAME | '(' expression ')';
variable: prefix index | NAME;
call: prefix invocation;
index: '[' expression ']' | '.' NAME;
invocation: (':' NAME)? ('(' expressions? ')' | table | STRING);
body: '(' (NAME (',' NAME)* (',' '...')? | '...')? ')' block 'end';
table: '{' (field ((',' | ';') field)* (',' | ';')?)? '}';
field: '[' expression ']' '=' expression | NAME '=' expression | expression;

NAME: [a-zA-Z_] [a-zA-Z0-9_]*;
NUMBER
    : ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)?
    | '0' [xX] HEX+ ('.' HEX*)? ([pP] [+-]? [0-9]+)?
    ;
STRING: '"' ('\\' . | ~["\\\n])* '"' | '\'' ('\\' . | ~['\\\n])* '\'' | '[' LONG ']';
fragment HEX: [0-9a-fA-F];
fragment LONG: '=' LONG '=' | '[' .*? ']';

LONG_COMMENT: '--[' LONG ']' -> skip;
COMMENT: '--' (~[[\n] ~'\n'* | '[' '='* (~[[=\n] ~'\n'*)?)? -> skip;
SHEBANG: '#!' ~'\n'* -> skip;
SPACE: [ \t\r\n\f]+ -> skip;
