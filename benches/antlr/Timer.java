import java.nio.file.*;
import java.util.*;
import java.util.function.*;
import org.antlr.v4.runtime.*;

/** Parses the texts in a file, which NULs keep apart, once for each line of its input, and prints the seconds. */
public class Timer {
    static int lua(String text) {
        LuaParser parser = new LuaParser(new CommonTokenStream(new LuaLexer(CharStreams.fromString(text))));
        parser.chunk();
        return parser.getNumberOfSyntaxErrors();
    }

    static int sql(String text) {
        SqlParser parser = new SqlParser(new CommonTokenStream(new SqlLexer(CharStreams.fromString(text))));
        parser.script();
        return parser.getNumberOfSyntaxErrors();
    }

    public static void main(String[] arguments) throws Exception {
        ToIntFunction<String> parse = arguments[0].equals("Lua") ? Timer::lua : Timer::sql;
        String[] texts = Files.readString(Path.of(arguments[1])).split("\0");
        for (Scanner rounds = new Scanner(System.in); rounds.hasNextLine(); rounds.nextLine()) {
            long start = System.nanoTime();
            if (Arrays.stream(texts).mapToInt(parse).sum() > 0) {
                throw new Exception("ANTLR refuses a text");
            }
            System.out.println((System.nanoTime() - start) / 1e9);
        }
    }
}
