/*
 * A language for drawings.
 */
grammar Shapes;

drawing: statement* EOF;

/** An `else` belongs to the nearest `if`. */
statement
    : 'let' name=Name '=' value=expr ';'                        # Let
    | 'if' expr 'then' statement ('else' statement)?            # If
    | Name '(' (namedArg (',' namedArg)*)? ')' ('at' expr ',' expr)? ';' # Draw // as in `dot() at 1, 2;`
    ;

namedArg: Name ':' expr;

expr
    : <assoc=right> expr '^' expr
    | '-' expr
    | expr op=('*' | '/') expr
    | expr op=('+' | '-') expr
    // The operands.
    | '(' expr ')'
    | Number
    | Name
    ;

Number: DIGIT+ ('.' DIGIT+)?;
Name: [a-zA-Z_] ([a-zA-Z_] | DIGIT)*;
fragment DIGIT: '0'..'9';

Comment: '/*' .*? '*/' -> channel(HIDDEN);
Space: [ \t\r\n]+ -> skip; // also line breaks
