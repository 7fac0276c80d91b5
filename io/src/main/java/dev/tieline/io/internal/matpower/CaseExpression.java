package dev.tieline.io.internal.matpower;

import dev.tieline.io.internal.text.Limits;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Evaluates the arithmetic that MATPOWER's cases use: tables, indexing, element-wise operators and a few functions. */
final class CaseExpression {
    private static final Map<String, DoubleUnaryOperator> FUNCTIONS = Map.of(
            "sqrt",
            Math::sqrt,
            "abs",
            Math::abs,
            "sin",
            Math::sin,
            "cos",
            Math::cos,
            "tan",
            Math::tan,
            "asin",
            Math::asin,
            "acos",
            Math::acos,
            "atan",
            Math::atan,
            "exp",
            Math::exp,
            "log",
            Math::log);
    private static final Map<String, Double> CONSTANTS = Map.of(
            "pi",
            Math.PI,
            "Inf",
            Double.POSITIVE_INFINITY,
            "inf",
            Double.POSITIVE_INFINITY,
            "NaN",
            Double.NaN,
            "nan",
            Double.NaN,
            "true",
            1.0,
            "false",
            0.0);

    private final CaseScanner in;
    private final Map<String, Matrix> variables;
    /** The values that may still be computed: this keeps time and memory linear in the file's length. */
    private long budget;

    private int depth;
    /** Directly within square brackets, a space can part two elements. */
    private boolean inTable;
    /** What {@code end} stands for; -1 outside an index. */
    private int end = -1;

    CaseExpression(CaseScanner in, Map<String, Matrix> variables, long budget) {
        this.in = in;
        this.variables = variables;
        this.budget = budget;
    }

    double[] allocate(double count) {
        if (!(count <= budget)) {
            throw in.error("the statements compute far more numbers than the file holds");
        }
        budget -= (long) count;
        return new double[(int) count];
    }

    Matrix expression() {
        Matrix first = sum();
        if (!in.take(':')) {
            return first;
        }
        double from = scalar(first);
        double second = scalar(sum());
        boolean stepped = in.take(':');
        double step = stepped ? second : 1;
        double[] values =
                allocate(Math.max(0, Math.floor(((stepped ? scalar(sum()) : second) - from) / step + 1e-10) + 1));
        Arrays.setAll(values, i -> from + i * step);
        return new Matrix(1, values.length, values);
    }

    double scalar(Matrix value) {
        if (!value.isScalar()) {
            throw in.error("one number is needed here, not " + value.values().length);
        }
        return value.values()[0];
    }

    private Matrix sum() {
        Matrix left = product();
        while (true) {
            in.skipSpace();
            char sign = in.peek();
            boolean beginsElement = inTable && in.peek(-1) <= ' ' && in.peek(1) > ' ';
            if ((sign != '+' && sign != '-') || beginsElement) {
                return left;
            }
            in.advance();
            left = apply(left, product(), sign == '+' ? Double::sum : (a, b) -> a - b);
        }
    }

    private Matrix product() {
        Matrix left = signed(true);
        while (true) {
            in.skipSpace();
            boolean elementWise = in.peek() == '.';
            char operator = in.peek(elementWise ? 1 : 0);
            if (operator != '*' && operator != '/') {
                return left;
            }
            in.take('.');
            in.advance();
            Matrix right = signed(true);
            if (!elementWise && !right.isScalar() && !(operator == '*' && left.isScalar())) {
                throw in.error("products and quotients of whole matrices are not evaluated");
            }
            left = apply(left, right, operator == '*' ? (a, b) -> a * b : (a, b) -> a / b);
        }
    }

    private Matrix signed(boolean withPowers) {
        boolean negative = false;
        for (in.skipSpace(); in.peek() == '-' || in.peek() == '+'; in.skipSpace()) {
            negative ^= in.peek() == '-';
            in.advance();
        }
        Matrix value = primary();
        for (in.skipSpace(); withPowers && in.peek(in.peek() == '.' ? 1 : 0) == '^'; in.skipSpace()) {
            boolean elementWise = in.take('.');
            in.advance();
            Matrix exponent = signed(false);
            value = elementWise
                    ? apply(value, exponent, Math::pow)
                    : Matrix.scalar(Math.pow(scalar(value), scalar(exponent)));
        }
        return negative ? apply(value, value, (a, b) -> -a) : value;
    }

    private Matrix apply(Matrix left, Matrix right, DoubleBinaryOperator operator) {
        Matrix shape = left.isScalar() ? right : left;
        if (!right.isScalar() && (right.rows() != shape.rows() || right.columns() != shape.columns())) {
            throw in.error("the two sides of an operator differ in size");
        }
        double[] values = allocate(shape.values().length);
        Arrays.setAll(
                values,
                i -> operator.applyAsDouble(
                        left.values()[left.isScalar() ? 0 : i], right.values()[right.isScalar() ? 0 : i]));
        return shape.withValues(values);
    }

    private Matrix primary() {
        if (in.atNumber()) {
            return Matrix.scalar(in.number());
        }
        if (in.take('[')) {
            return nested(true, this::table);
        }
        if (in.peek() == '(') {
            return parenthesised();
        }
        String name = in.name();
        Matrix variable = variables.get(name);
        if (!inTable) {
            in.skipSpace();
        }
        if (variable != null) {
            return in.peek() == '(' ? select(variable) : variable;
        }
        DoubleUnaryOperator function = FUNCTIONS.get(name);
        if (function != null) {
            Matrix argument = parenthesised();
            return apply(argument, argument, (a, b) -> function.applyAsDouble(a));
        }
        Double constant = name.equals("end") && end >= 0 ? Double.valueOf(end) : CONSTANTS.get(name);
        if (constant == null) {
            throw in.error(Source.quote(name)
                    + " is not a number, table or function that can be evaluated without running the file");
        }
        return Matrix.scalar(constant);
    }

    private <T> T nested(boolean table, Supplier<T> inside) {
        if (++depth > Limits.NESTING) {
            throw in.error("brackets are nested more than " + Limits.NESTING + " deep");
        }
        boolean outer = inTable;
        inTable = table;
        T value = inside.get();
        inTable = outer;
        depth--;
        return value;
    }

    private Matrix parenthesised() {
        in.expect('(');
        Matrix value = nested(false, this::expression);
        in.expect(')');
        return value;
    }

    private Matrix table() {
        DoubleStream.Builder values = DoubleStream.builder();
        IntStream.Builder lines = IntStream.builder();
        int rows = 0;
        int columns = 0;
        for (boolean open = true; open; ) {
            in.skipSpace();
            int line = in.line;
            int count = 0;
            int height = 1;
            for (; in.peek() != ';' && in.peek() != '\n' && in.peek() != ']'; in.skipSpace()) {
                Matrix element = expression();
                if (element.values().length > 0) {
                    if (count > 0 && (height > 1 || element.rows() > 1)) {
                        throw in.error("tables cannot be put side by side");
                    }
                    allocate(element.isScalar() ? 0 : element.values().length);
                    for (double value : element.values()) {
                        values.add(value);
                    }
                    count += element.columns();
                    height = element.rows();
                }
                in.take(',');
            }
            if (count > 0) {
                if (rows > 0 && count != columns) {
                    throw in.error("this row has " + count + " values, but the rows above have " + columns);
                }
                columns = count;
                rows += height;
                IntStream.range(0, height).forEach(row -> lines.add(line));
            }
            open = in.peek() != ']';
            in.advance();
        }
        return new Matrix(rows, columns, values.build().toArray(), lines.build().toArray());
    }

    private Matrix select(Matrix from) {
        int[][] chosen = indices(from);
        double[] values = allocate((double) chosen[0].length * chosen[1].length);
        Arrays.setAll(values, i -> from.get(chosen[0][i / chosen[1].length], chosen[1][i % chosen[1].length]));
        return new Matrix(chosen[0].length, chosen[1].length, values);
    }

    /** Reads {@code (rows, columns)}, counted from 0 in the result. */
    int[][] indices(Matrix of) {
        in.expect('(');
        int[] rows = nested(false, () -> index(of.rows()));
        in.expect(',');
        int[] columns = nested(false, () -> index(of.columns()));
        in.expect(')');
        return new int[][] {rows, columns};
    }

    private int[] index(int size) {
        if (in.take(':')) {
            return Ints.identity(allocate(size).length);
        }
        int outer = end;
        end = size;
        double[] values = expression().values();
        end = outer;
        allocate(values.length);
        for (double value : values) {
            if (!(value >= 1 && value <= size && value == Math.rint(value))) {
                throw in.error("index " + value + " is not from 1 to " + size);
            }
        }
        return Arrays.stream(values).mapToInt(value -> (int) value - 1).toArray();
    }
}
