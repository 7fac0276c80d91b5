package dev.tieline.twins;

import com.sun.source.tree.ArrayAccessTree;
import com.sun.source.tree.AssignmentTree;
import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.CompoundAssignmentTree;
import com.sun.source.tree.ConditionalExpressionTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.LiteralTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ParenthesizedTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.UnaryTree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.TreeScanner;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.net.URI;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;

/**
 * Writes the subclass of some plain loops that does the same operations, in the same order, on one frame in each lane of a vector.
 *
 * <p>A local array that is taken from a {@code Lanes}' {@code values} holds lanes, and whatever is computed from it <em>varies</em> by
 * lane. Such a value may meet {@code + - * /}, {@code Math.abs}, {@code Math.sqrt}, a comparison in {@code ? :} or in {@code all()},
 * and the functions of {@code LaneArithmetic}. Anything else is refused with its line. The rest of each method is copied.
 *
 * <p>It is one file without libraries, so that Java can run it as source.
 */
public final class VectorTwin {
    private static final Map<Tree.Kind, String> ARITHMETIC = Map.of(
            Tree.Kind.PLUS, "add",
            Tree.Kind.MINUS, "sub",
            Tree.Kind.MULTIPLY, "mul",
            Tree.Kind.DIVIDE, "div",
            Tree.Kind.PLUS_ASSIGNMENT, "add",
            Tree.Kind.MINUS_ASSIGNMENT, "sub",
            Tree.Kind.MULTIPLY_ASSIGNMENT, "mul",
            Tree.Kind.DIVIDE_ASSIGNMENT, "div");
    private static final Map<Tree.Kind, String> COMPARISONS = Map.of(
            Tree.Kind.EQUAL_TO, "EQ",
            Tree.Kind.NOT_EQUAL_TO, "NE",
            Tree.Kind.LESS_THAN, "LT",
            Tree.Kind.LESS_THAN_EQUAL, "LE",
            Tree.Kind.GREATER_THAN, "GT",
            Tree.Kind.GREATER_THAN_EQUAL, "GE");

    private final String name;
    private final String source;
    private final CompilationUnitTree unit;
    private final SourcePositions positions;

    /** Of the present method: the arrays that hold lanes, and the locals that vary. */
    private final Set<String> arrays = new HashSet<>();

    private final Set<String> locals = new HashSet<>();

    /** Takes a class's name and its source. */
    VectorTwin(String name, String source) throws IOException {
        this.name = name;
        this.source = source;
        JavaFileObject file = new SimpleJavaFileObject(URI.create("string:///" + name), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoreEncodingErrors) {
                return source;
            }
        };
        JavacTask task = (JavacTask) ToolProvider.getSystemJavaCompiler()
                .getTask(null, null, null, List.of("-proc:none"), null, List.of(file));
        unit = task.parse().iterator().next();
        positions = Trees.instance(task).getSourcePositions();
    }

    /** Takes the folder of the plain {@code *Loops.java}, and that of their twins. A twin that is up to date is left alone. */
    public static void main(String[] arguments) throws IOException {
        Path into = Files.createDirectories(Path.of(arguments[1]));
        try (DirectoryStream<Path> files = Files.newDirectoryStream(Path.of(arguments[0]), "*Loops.java")) {
            for (Path plain : files) {
                String name = plain.getFileName().toString().replace(".java", "");
                String text = new VectorTwin(name, Files.readString(plain)).text();
                Path twin = into.resolve("Vector" + name + ".java");
                if (!Files.exists(twin) || !Files.readString(twin).equals(text)) {
                    Files.writeString(twin, text);
                }
            }
        }
    }

    String text() {
        StringBuilder text = new StringBuilder("// Generated from " + name + ".java: change that file.\n");
        text.append("package ").append(unit.getPackageName()).append(";\n\n");
        text.append("import static ").append(unit.getPackageName()).append(".LaneArithmetic.*;\n\n");
        text.append("import jdk.incubator.vector.DoubleVector;\nimport jdk.incubator.vector.VectorOperators;\n\n");
        text.append("final class Vector")
                .append(name)
                .append(" extends ")
                .append(name)
                .append(" {");
        for (Tree member : ((ClassTree) unit.getTypeDecls().get(0)).getMembers()) {
            if (member instanceof MethodTree method && findVarying(method)) {
                text.append("\n    @Override\n    ").append(copy(method)).append('\n');
            }
        }
        return text.append("}\n").toString();
    }

    /** Says whether anything in a method varies. A local does if any value that it is given does, even later in a loop. */
    private boolean findVarying(MethodTree method) {
        arrays.clear();
        locals.clear();
        for (int known = -1; known < arrays.size() + locals.size(); ) {
            known = arrays.size() + locals.size();
            learn(method);
        }
        return !arrays.isEmpty();
    }

    private void learn(Tree tree) {
        if (tree instanceof VariableTree local && local.getInitializer() != null) {
            if (plain(local.getInitializer()).endsWith(".values")) {
                arrays.add(local.getName().toString());
            } else if (varies(local.getInitializer())) {
                locals.add(local.getName().toString());
            }
        } else if (tree instanceof AssignmentTree set && varies(set.getExpression())) {
            learnTarget(set.getVariable());
        } else if (tree instanceof CompoundAssignmentTree set && varies(set.getExpression())) {
            learnTarget(set.getVariable());
        }
        eachChild(tree, this::learn);
    }

    private void learnTarget(ExpressionTree target) {
        if (target instanceof IdentifierTree) {
            locals.add(plain(target));
        }
    }

    private boolean varies(Tree tree) {
        if (tree instanceof IdentifierTree) {
            return locals.contains(plain(tree));
        }
        return isLaneAccess(tree)
                || (tree instanceof VariableTree local
                        && locals.contains(local.getName().toString()))
                || children(tree).stream().anyMatch(this::varies);
    }

    private boolean isLaneAccess(Tree tree) {
        return tree instanceof ArrayAccessTree access && arrays.contains(plain(access.getExpression()));
    }

    /** The source of a statement or a uniform expression, with what varies within it rewritten. */
    private String copy(Tree tree) {
        if (tree instanceof VariableTree local
                && locals.contains(local.getName().toString())) {
            if (!plain(local.getType()).equals("double") || local.getInitializer() == null) {
                throw refusal(tree, "a local that varies must be a double with a first value");
            }
            return "DoubleVector " + local.getName() + " = " + vector(local.getInitializer()) + ";";
        }
        if (tree instanceof AssignmentTree set && varies(set)) {
            return assign(set.getVariable(), vector(set.getExpression()));
        }
        if (tree instanceof CompoundAssignmentTree set && varies(set)) {
            return assign(set.getVariable(), arithmetic(set, set.getVariable(), set.getExpression()));
        }
        if (tree instanceof MethodInvocationTree call
                && plain(call.getMethodSelect()).equals("all")) {
            return mask(call.getArguments().get(0)) + ".allTrue()";
        }
        if (isLaneAccess(tree) || (tree instanceof IdentifierTree && varies(tree))) {
            throw refusal(tree, "this varies by lane, so it cannot steer the loop: use ? : or all()");
        }
        StringBuilder text = new StringBuilder();
        int at = start(tree);
        for (Tree child : children(tree)) {
            if (varies(child)) {
                text.append(source, at, start(child)).append(copy(child));
                at = end(child);
            }
        }
        return text.append(source, at, end(tree)).toString();
    }

    private String assign(ExpressionTree target, String value) {
        if (!varies(target)) {
            throw refusal(target, "all lanes share this, so it cannot take a value that varies");
        }
        return target instanceof ArrayAccessTree access
                ? value + ".intoArray(" + place(access) + ")"
                : plain(target) + " = " + value;
    }

    /**
     * Told that an index is too small to overflow, the compiler folds a constant that is added to it into the instruction. Neighbouring
     * values then share one address.
     */
    private String place(ArrayAccessTree access) {
        ExpressionTree index = access.getIndex();
        boolean isOffset =
                index.getKind() == Tree.Kind.PLUS && ((BinaryTree) index).getRightOperand() instanceof LiteralTree;
        return plain(access.getExpression()) + ", ((" + copy(isOffset ? ((BinaryTree) index).getLeftOperand() : index)
                + ") & INDICES) * W + (Lanes.PAD"
                + (isOffset ? " + W * " + plain(((BinaryTree) index).getRightOperand()) : "") + ")";
    }

    /** An expression as a vector, whether it varies or not. */
    private String vector(ExpressionTree tree) {
        if (!varies(tree)) {
            return plain(tree).equals("0") ? "zeros()" : "DoubleVector.broadcast(SPECIES, " + plain(tree) + ")";
        } else if (tree instanceof ParenthesizedTree inner) {
            return vector(inner.getExpression());
        } else if (tree instanceof IdentifierTree) {
            return plain(tree);
        } else if (tree instanceof ArrayAccessTree access && isLaneAccess(access)) {
            return "DoubleVector.fromArray(SPECIES, " + place(access) + ")";
        } else if (tree instanceof BinaryTree binary) {
            return arithmetic(binary, binary.getLeftOperand(), binary.getRightOperand());
        } else if (tree instanceof UnaryTree negative && tree.getKind() == Tree.Kind.UNARY_MINUS) {
            return vector(negative.getExpression()) + ".neg()";
        } else if (tree instanceof ConditionalExpressionTree choice) {
            return vector(choice.getFalseExpression()) + ".blend(" + operand(choice.getTrueExpression()) + ", "
                    + mask(choice.getCondition()) + ")";
        } else if (tree instanceof MethodInvocationTree call) {
            return call(call);
        }
        throw refusal(tree, "vectors have no such operation");
    }

    private String operand(ExpressionTree tree) {
        return varies(tree) ? vector(tree) : plain(tree);
    }

    /** A sum or a product has the same bits in either order. */
    private String arithmetic(Tree whole, ExpressionTree left, ExpressionTree right) {
        String operation = word(ARITHMETIC, whole);
        boolean swap = !varies(left) && (operation.equals("add") || operation.equals("mul"));
        return vector(swap ? right : left) + "." + operation + "(" + operand(swap ? left : right) + ")";
    }

    private String call(MethodInvocationTree call) {
        String function = plain(call.getMethodSelect());
        if (function.equals("Math.abs") || function.equals("Math.sqrt")) {
            return vector(call.getArguments().get(0)) + function.substring("Math".length()) + "()";
        }
        if (!(call.getMethodSelect() instanceof IdentifierTree)) {
            throw refusal(call, "vectors have no such function");
        }
        return call.getArguments().stream().map(this::operand).collect(Collectors.joining(", ", function + "(", ")"));
    }

    private String mask(ExpressionTree condition) {
        if (condition instanceof BinaryTree test && varies(test)) {
            return vector(test.getLeftOperand()) + ".compare(VectorOperators." + word(COMPARISONS, test) + ", "
                    + operand(test.getRightOperand()) + ")";
        }
        throw refusal(condition, "a choice between vectors needs one comparison that varies");
    }

    private String word(Map<Tree.Kind, String> words, Tree operation) {
        String word = words.get(operation.getKind());
        if (word == null) {
            throw refusal(operation, "vectors have no such operator");
        }
        return word;
    }

    private IllegalArgumentException refusal(Tree tree, String reason) {
        return new IllegalArgumentException(
                name + ".java:" + unit.getLineMap().getLineNumber(start(tree)) + ": " + plain(tree) + ": " + reason);
    }

    private String plain(Tree tree) {
        return start(tree) < 0 || end(tree) < 0 ? "" : source.substring(start(tree), end(tree));
    }

    private int start(Tree tree) {
        return (int) positions.getStartPosition(unit, tree);
    }

    private int end(Tree tree) {
        return (int) positions.getEndPosition(unit, tree);
    }

    private static List<Tree> children(Tree tree) {
        List<Tree> children = new ArrayList<>();
        eachChild(tree, children::add);
        return children;
    }

    private static void eachChild(Tree tree, Consumer<Tree> action) {
        tree.accept(
                new TreeScanner<Boolean, Boolean>() {
                    @Override
                    public Boolean scan(Tree child, Boolean unused) {
                        if (child != null) {
                            action.accept(child);
                        }
                        return true;
                    }
                },
                true);
    }
}
