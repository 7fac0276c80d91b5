package dev.tieline.io.internal.matpower;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Source;

/** The characters of a MATLAB file: names, numbers, comments and continuation lines. */
final class CaseScanner {
    static final char END = '\uffff';

    private final Source source;
    private final String text;
    private int at;
    int line = 1;

    CaseScanner(Source source, String text) {
        this.source = source;
        this.text = text.indexOf('\r') < 0 ? text : text.replace("\r\n", "\n").replace('\r', '\n');
    }

    InputException error(String cause) {
        return source.error(line, cause, "Mend the line, or load the case in MATPOWER and save it again with savecase");
    }

    InputException unexpected() {
        if (peek() == END) {
            return source.error(line, "the file ends within a statement: it is truncated", "Copy it again");
        }
        int end = text.indexOf('\n', at);
        return error("cannot evaluate "
                + (end == at
                        ? "the end of the line"
                        : Source.quote(text.substring(at, end < 0 ? text.length() : end))));
    }

    char peek() {
        return peek(0);
    }

    char peek(int ahead) {
        return at + ahead >= 0 && at + ahead < text.length() ? text.charAt(at + ahead) : END;
    }

    void advance() {
        line += peek() == '\n' ? 1 : 0;
        at++;
    }

    /** Passes spaces, comments and continuations, but no line end that counts. */
    void skipSpace() {
        while (true) {
            char c = peek();
            if (c == ' ' || c == '\t' || c == '\u00a0' || c == '\f') {
                at++;
            } else if (c == '%' || c == '#') {
                skipComment();
            } else if (c == '.' && text.startsWith("...", at)) {
                skipLine();
                advance();
            } else {
                return;
            }
        }
    }

    private void skipComment() {
        int lineStart = text.lastIndexOf('\n', at) + 1;
        skipLine();
        for (int depth = blockMark(lineStart); depth > 0 && peek() != END; ) {
            advance();
            int from = at;
            skipLine();
            depth += blockMark(from);
        }
    }

    private int blockMark(int lineStart) {
        String whole = text.substring(lineStart, at).strip();
        return whole.equals("%{") ? 1 : whole.equals("%}") ? -1 : 0;
    }

    void skipLine() {
        int end = text.indexOf('\n', at);
        at = end < 0 ? text.length() : end;
    }

    boolean take(char c) {
        skipSpace();
        if (peek() != c) {
            return false;
        }
        advance();
        return true;
    }

    void expect(char c) {
        if (!take(c)) {
            throw unexpected();
        }
    }

    boolean atName() {
        return Character.isLetter(peek());
    }

    /** A name with its fields, such as {@code mpc.bus}. */
    String name() {
        skipSpace();
        if (!atName()) {
            throw unexpected();
        }
        int from = at;
        while (Character.isLetterOrDigit(peek()) || peek() == '_' || (peek() == '.' && Character.isLetter(peek(1)))) {
            at++;
        }
        return text.substring(from, at);
    }

    boolean atNumber() {
        return isDigit(peek()) || (peek() == '.' && isDigit(peek(1)));
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }

    double number() {
        int from = at;
        skipDigits();
        if (peek() == '.' && "*/^".indexOf(peek(1)) < 0 && !text.startsWith("...", at)) {
            at++;
            skipDigits();
        }
        if ((peek() | 0x20) == 'e' && (isDigit(peek(1)) || ((peek(1) == '-' || peek(1) == '+') && isDigit(peek(2))))) {
            at += 2;
            skipDigits();
        }
        if (atName() || atNumber()) {
            at = from;
            throw unexpected();
        }
        return JavaDoubleParser.parseDouble(text, from, at - from);
    }

    private void skipDigits() {
        while (isDigit(peek())) {
            at++;
        }
    }

    /** Passes a statement without evaluating it. */
    void skipStatement() {
        int depth = 0;
        for (skipSpace(); depth > 0 || !atStatementEnd(); skipSpace()) {
            char c = peek();
            if (c == END) {
                throw unexpected();
            }
            boolean transposes = Character.isLetterOrDigit(peek(-1)) || ")]}.".indexOf(peek(-1)) >= 0;
            advance();
            if (c == '"' || (c == '\'' && !transposes)) {
                skipString(c);
            }
            depth += "([{".indexOf(c) >= 0 ? 1 : ")]}".indexOf(c) >= 0 ? -1 : 0;
        }
    }

    private void skipString(char quote) {
        for (; peek() != quote; at++) {
            if (peek() == '\n' || peek() == END) {
                throw unexpected();
            }
        }
        at++;
    }

    boolean atStatementEnd() {
        skipSpace();
        return peek() == ';' || peek() == ',' || peek() == '\n' || peek() == END;
    }
}
