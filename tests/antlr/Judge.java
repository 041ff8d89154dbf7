import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;
import org.antlr.v4.tool.*;
import org.antlr.v4.tool.ast.GrammarRootAST;

/**
 * Runs texts through ANTLR's own interpreters. Each line of input is a request, with tabs between
 * its fields, and gets one line in answer:
 *
 *   load GRAMMAR [LEXER]   the tool's errors, if any
 *   lex HEX                the names of the parser's tokens, or "!" if the lexer fails
 *   parse RULE HEX         the first error, if any
 */
public class Judge extends BaseErrorListener implements ANTLRToolListener {
    Grammar grammar, lexer;
    LexerInterpreter lexing;
    ParserInterpreter parsing;
    String error;

    public static void main(String[] arguments) throws IOException {
        Judge judge = new Judge();
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        PrintStream out = new PrintStream(System.out, true, "UTF-8");
        for (String line; (line = in.readLine()) != null; ) {
            out.println(judge.answer(line.split("\t", -1)).replaceAll("[\\r\\n]", " "));
        }
    }

    String answer(String[] fields) {
        error = "";
        try {
            if (fields[0].equals("lex")) return lex(fields[1]);
            if (fields[0].equals("load")) load(fields);
            else parse(fields[1], fields[2]);
            return error;
        } catch (RuntimeException failure) {
            return fields[0].equals("lex") ? "!" : error + failure;
        }
    }

    Grammar read(String path, Grammar vocabulary) {
        Tool tool = new Tool(new String[] {"-encoding", "UTF-8", "-lib", new File(path).getParent()});
        tool.addListener(this);
        GrammarRootAST tree = tool.parseGrammar(path);
        Grammar read = vocabulary == null ? tool.createGrammar(tree) : new Grammar(tool, tree) {
            @Override public void importTokensFromTokensFile() { importVocab(vocabulary); }
        };
        read.fileName = path;
        GrammarTransformPipeline.setGrammarPtr(read, read.ast);
        tool.process(read, false);
        return read;
    }

    void load(String[] fields) {
        lexer = fields.length > 2 ? read(fields[2], null) : null;
        grammar = read(fields[1], lexer);
        if (lexer == null) lexer = grammar.isLexer() ? grammar : grammar.implicitLexer;
        if (!error.isEmpty()) return;
        lexing = lexer.createLexerInterpreter(CharStreams.fromString(""));
        lexing.removeErrorListeners();
        lexing.addErrorListener(this);
        if (grammar.isLexer()) return;
        parsing = grammar.createParserInterpreter(new CommonTokenStream(lexing));
        parsing.removeErrorListeners();
        parsing.addErrorListener(this);
    }

    CommonTokenStream tokens(String hex) {
        byte[] bytes = new byte[hex.length() / 2];
        for (int i = 0; i < bytes.length; i++) bytes[i] = (byte) Integer.parseInt(hex, 2 * i, 2 * i + 2, 16);
        lexing.setInputStream(CharStreams.fromString(new String(bytes, StandardCharsets.UTF_8)));
        return new CommonTokenStream(lexing);
    }

    String lex(String hex) {
        CommonTokenStream stream = tokens(hex);
        StringJoiner names = new StringJoiner("\t");
        for (; stream.LA(1) != Token.EOF; stream.consume()) {
            String name = lexer.typeToTokenList.get(stream.LA(1));
            names.add(name.startsWith("T__") ? lexer.getVocabulary().getLiteralName(stream.LA(1)) : name);
        }
        return error.isEmpty() ? names.toString() : "!";
    }

    void parse(String rule, String hex) {
        CommonTokenStream stream = tokens(hex);
        parsing.setTokenStream(stream);
        parsing.parse(grammar.getRule(rule).index);
        if (stream.LA(1) != Token.EOF) report("input is left over at " + stream.LT(1));
    }

    void report(String message) { if (error.isEmpty()) error = message; }

    @Override
    public void syntaxError(Recognizer<?, ?> from, Object at, int line, int column, String message, RecognitionException cause) {
        report(line + ":" + column + " " + message);
    }

    @Override public void error(ANTLRMessage message) { report(message.getMessageTemplate(false).render()); }
    @Override public void warning(ANTLRMessage message) {}
    @Override public void info(String message) {}
}
