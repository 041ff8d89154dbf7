// The language of tests/cases/arithmetic.lark, for Grammarinator.
grammar Arithmetic;

start: expr;
expr: expr '+' expr | expr '*' expr | '(' expr ')' | 'x';
