import java.nio.file.*;
import java.util.*;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.tree.*;
import org.antlr.v4.tool.Grammar;

/** For each grammar file, prints ANTLR's tree of each line of the file beside it, or `refused`. */
public class Interpreter {
    static String shown(ParseTree node, Grammar grammar) {
        if (node instanceof TerminalNode leaf) {
            return leaf.getSymbol().getType() == Token.EOF ? "" : " '" + leaf.getText() + "'";
        }
        StringBuilder text = new StringBuilder(" (" + grammar.getRule(((RuleContext) node).getRuleIndex()).name);
        for (int index = 0; index < node.getChildCount(); index++) {
            text.append(shown(node.getChild(index), grammar));
        }
        return text + ")";
    }

    static String tree(Grammar grammar, String input) {
        BaseErrorListener stop = new BaseErrorListener() {
            @Override
            public void syntaxError(Recognizer<?, ?> by, Object at, int line, int column, String message, RecognitionException cause) {
                throw new IllegalArgumentException(message);
            }
        };
        Lexer lexer = grammar.createLexerInterpreter(CharStreams.fromString(input));
        ParserInterpreter parser = grammar.createParserInterpreter(new CommonTokenStream(lexer));
        for (Recognizer<?, ?> recognizer : List.of(lexer, parser)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(stop);
        }
        try {
            return shown(parser.parse(0), grammar).trim();
        } catch (IllegalArgumentException error) {
            return "refused";
        }
    }

    public static void main(String[] paths) throws Exception {
        for (String path : paths) {
            Tool tool = new Tool();
            Grammar grammar = tool.loadGrammar(path);
            for (String input : Files.readAllLines(Path.of(path + ".txt"))) {
                System.out.println(tool.getNumErrors() > 0 ? "no grammar" : tree(grammar, input));
            }
        }
    }
}
