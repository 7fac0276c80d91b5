package dev.tieline.io.internal.matpower;

import dev.tieline.io.internal.text.Source;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.Reader;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The statements of a MATPOWER case. Assignments are evaluated; anything else that could change the grid is refused. */
final class CaseScript {
    static final Set<String> FIELDS = Set.of(
            "baseMVA",
            "bus",
            "gen",
            "branch",
            "dcline",
            "branch_g",
            "branch_g_asym",
            "branch_b_asym",
            "branch_r_asym",
            "branch_x_asym");
    /** What MATPOWER's functions of column numbers return, in order. */
    private static final Map<String, String> COLUMNS = Map.of(
            "idx_bus",
                    "PQ=1 PV=2 REF=3 NONE=4 BUS_I=1 BUS_TYPE=2 PD=3 QD=4 GS=5 BS=6 BUS_AREA=7 VM=8 VA=9 BASE_KV=10 "
                            + "ZONE=11 VMAX=12 VMIN=13 LAM_P=14 LAM_Q=15 MU_VMAX=16 MU_VMIN=17",
            "idx_brch",
                    "F_BUS=1 T_BUS=2 BR_R=3 BR_X=4 BR_B=5 RATE_A=6 RATE_B=7 RATE_C=8 TAP=9 SHIFT=10 BR_STATUS=11 "
                            + "PF=14 QF=15 PT=16 QT=17 MU_SF=18 MU_ST=19 ANGMIN=12 ANGMAX=13 MU_ANGMIN=20 MU_ANGMAX=21",
            "idx_gen",
                    "GEN_BUS=1 PG=2 QG=3 QMAX=4 QMIN=5 VG=6 MBASE=7 GEN_STATUS=8 PMAX=9 PMIN=10 MU_PMAX=22 "
                            + "MU_PMIN=23 MU_QMAX=24 MU_QMIN=25 PC1=11 PC2=12 QC1MIN=13 QC1MAX=14 QC2MIN=15 QC2MAX=16 "
                            + "RAMP_AGC=17 RAMP_10=18 RAMP_30=19 RAMP_Q=20 APF=21");

    private final CaseScanner in;
    private final Map<String, Matrix> variables = new HashMap<>();
    private final CaseExpression expressions;
    /** What the case's fields begin with; empty in version 1, which returns them one by one. */
    private String prefix = "mpc.";

    private int openBlocks;
    private boolean begun;

    private CaseScript(Source source, String text) {
        in = new CaseScanner(source, text);
        expressions = new CaseExpression(in, variables, Math.min(Integer.MAX_VALUE / 2, 100_000 + 10L * text.length()));
    }

    /** The case's tables, by field name. */
    static Map<String, Matrix> evaluate(Source source) {
        StringWriter text = new StringWriter();
        try (Reader reader = source.text(new ByteArrayInputStream(source.allBytes()))) {
            reader.transferTo(text);
        } catch (IOException e) {
            throw source.error(e);
        }
        CaseScript script = new CaseScript(source, text.toString());
        boolean more = true;
        while (more && script.nextStatement()) {
            more = script.statement();
            script.begun = true;
        }
        Map<String, Matrix> tables = new HashMap<>();
        FIELDS.forEach(field -> tables.compute(field, (name, none) -> script.variables.get(script.prefix + name)));
        return tables;
    }

    private boolean nextStatement() {
        while (in.atStatementEnd() && in.peek() != CaseScanner.END) {
            in.advance();
        }
        if (in.peek() == CaseScanner.END && openBlocks > 0) {
            throw in.unexpected();
        }
        return in.peek() != CaseScanner.END;
    }

    /** Evaluates one statement, and says whether later ones count. */
    private boolean statement() {
        if (in.take('[')) {
            columnNames();
            return true;
        }
        String name = in.name();
        switch (name) {
            case "function" -> {
                if (begun) {
                    return false;
                }
                prefix = in.take('[') ? "" : in.name() + ".";
                in.skipLine();
            }
            case "return" -> {
                return false;
            }
            case "end", "endif", "endfunction" -> {
                return openBlocks-- > 0;
            }
            case "if" -> conditional();
            case "define_constants" ->
                COLUMNS.keySet().forEach(function -> columns(function).forEach(variables::put));
            default -> assignment(name);
        }
        return true;
    }

    private static Map<String, Matrix> columns(String function) {
        Map<String, Matrix> columns = new LinkedHashMap<>();
        Matcher pair = Pattern.compile("(\\w+)=(\\d+)").matcher(COLUMNS.getOrDefault(function, ""));
        while (pair.find()) {
            columns.put(pair.group(1), Matrix.scalar(Integer.parseInt(pair.group(2))));
        }
        return columns;
    }

    private void columnNames() {
        List<String> names = new ArrayList<>();
        while (!in.take(']')) {
            names.add(in.take('~') ? "~" : in.name());
            in.take(',');
        }
        in.expect('=');
        String function = in.name();
        List<Matrix> values = List.copyOf(columns(function).values());
        if (names.size() > values.size() || !in.atStatementEnd()) {
            throw in.error("the call of " + Source.quote(function) + " cannot be evaluated without running the file");
        }
        for (int i = 0; i < names.size(); i++) {
            variables.put(names.get(i), values.get(i));
        }
    }

    /** {@code if switch ... end}, where the switch is a number. */
    private void conditional() {
        boolean taken = expressions.scalar(expressions.expression()) != 0;
        if (!in.atStatementEnd()) {
            throw in.unexpected();
        }
        int outer = openBlocks++;
        while (!taken && openBlocks > outer && nextStatement()) {
            switch (in.atName() ? in.name() : "") {
                case "if", "for", "while", "switch", "try" -> openBlocks++;
                case "end", "endif", "endfor", "endwhile" -> openBlocks--;
                case "else", "elseif" -> throw in.error("'else' is not evaluated");
                default -> {}
            }
            in.skipStatement();
        }
    }

    private void assignment(String name) {
        boolean otherField =
                !prefix.isEmpty() && name.startsWith(prefix) && !FIELDS.contains(name.substring(prefix.length()));
        if (otherField) {
            in.skipStatement();
            return;
        }
        Matrix table = variables.get(name);
        in.skipSpace();
        if (table != null && in.peek() == '(') {
            int[][] chosen = expressions.indices(table);
            in.expect('=');
            replace(table, chosen[0], chosen[1], copy(expressions.expression()));
        } else if (!prefix.equals(name + ".") && in.take('=')) {
            variables.put(name, copy(expressions.expression()));
        } else {
            throw in.error("the statement that begins " + Source.quote(name)
                    + " could change the grid, and is not one that can be evaluated");
        }
        if (!in.atStatementEnd()) {
            throw in.unexpected();
        }
    }

    /** Tables change in place, so no two names may share one. */
    private Matrix copy(Matrix value) {
        double[] values = expressions.allocate(value.values().length);
        System.arraycopy(value.values(), 0, values, 0, values.length);
        return value.withValues(values);
    }

    private void replace(Matrix table, int[] rows, int[] columns, Matrix value) {
        long count = (long) rows.length * columns.length;
        boolean fits = value.values().length == count
                && (value.rows() == rows.length || rows.length == 1 || columns.length == 1);
        if (!value.isScalar() && !fits) {
            throw in.error("the two sides of the assignment differ in size");
        }
        expressions.allocate((double) count);
        double[] values = table.values();
        for (int i = 0; i < count; i++) {
            values[rows[i / columns.length] * table.columns() + columns[i % columns.length]] =
                    value.values()[value.isScalar() ? 0 : i];
        }
    }
}
