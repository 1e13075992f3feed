using PPSuite.Engine.Formulas;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Remapping;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Derived;

/// <summary>The variables of a product so far, from which further ones are derived.</summary>
/// <param name="input">Those that there are to begin with.</param>
/// <param name="options">For the table of variables, and for reading curves.</param>
/// <param name="book">The named formulas, and the plugins.</param>
internal sealed class DerivedVariables(Layout input, ReadOptions options, FormulaBook book)
{
    private const int MostNamesWithinNames = 40;

    private readonly List<Derivation> _derivations = [];
    private readonly List<Note> _notes = [];

    /// <summary>
    /// The operands of named formulas, their parts and plugins. One that is still being bound is null.
    /// </summary>
    private readonly Dictionary<string, Operand?> _bound = [];

    /// <summary>The input's, with all that has been added under a name.</summary>
    public Layout Layout { get; private set; } = input;

    public ReadOptions Options => options;

    public VariableTable Table => options.Variables;

    public FormulaBook Book => book;

    public RegionFootprints? Regions { get; init; }

    /// <summary>From the units in which a quantity is held to the product's.</summary>
    public Func<Quantity, Conversion> ToProductUnits { get; init; } = _ => Conversion.None;

    /// <summary>
    /// Each needs only those before it. The parts of formulas are among them, and are not in the layout.
    /// </summary>
    public IReadOnlyList<Derivation> Derivations => _derivations;

    public IEnumerable<Note> Notes =>
        [.. _notes, .. Regions?.Notes ?? [], .. _derivations.SelectMany(derivation => derivation.Notes)];

    public VariableLayout Elevation =>
        field ??= Include(PointHeights.Of(FreeName(FormulaBook.Elevation + " of points"), Layout));

    /// <summary>
    /// Of some variables, the one that a name means. A name such as tp, with no window, may mean the shortest.
    /// </summary>
    public static string? NameAmong(string[] names, string text, VariableTable table, bool takesAnyWindow)
    {
        string name = names.Contains(text) ? text : VariableNames.NameOf(text, table);
        if (names.Contains(name))
        {
            return name;
        }

        Variable? wanted =
            takesAnyWindow && table.Parse(text) is { Window: null, Variable.Statistic: not Statistic.Instant } bare
                ? bare.Variable
                : null;
        return wanted is null
            ? null
            : names.Where(each => table.Parse(each)?.Variable == wanted).MinBy(each => table.Parse(each)!.Window);
    }

    /// <summary>A variable that is there, by any of its names.</summary>
    public VariableLayout? Find(string text) => Find(text, takesAnyWindow: false);

    public VariableLayout? FindWithAnyWindow(string text) => Find(text, takesAnyWindow: true);

    public void Note(Note note) => _notes.Add(note);

    /// <summary>Adds a formula's variable, or leaves it out with a note where one of its inputs is left out.</summary>
    public void Add(FormulaText formula, bool isEvent)
    {
        if (IsLeftOut(formula.Name, InputsOf(formula)))
        {
            return;
        }

        Operand operand = new FormulaBinder(formula, this).Bind(isEvent ? null : formula.Name);
        Add(
            formula.At(formula.Body, () => Named(formula, isEvent ? PointFunctions.RequireCondition(operand) : operand))
        );
    }

    public void AddDirection(string name)
    {
        Variable direction = Table.Parse(name)!.Variable;
        if (!IsLeftOut(name, direction.Components))
        {
            Add(Include(DirectionOf(name, direction)));
        }
    }

    public Pointwise DirectionOf(string name, Variable direction)
    {
        Operand[] components = Array.ConvertAll(direction.Components, component => Operand.Of(Find(component)!));
        Operand operand = Operand.Of(
            Measure.Degrees,
            (east, north, _) => Winds.Direction((float)east, (float)north),
            components
        );
        Pointwise derivation = Pointwise.Of(name, direction.Title, operand with { Meaning = direction });
        derivation.NotesGaps = false;
        return derivation;
    }

    public IEnumerable<string> InputsOf(FormulaText formula) =>
        new FormulaInputs(text => NameAmong(Layout.Names, text, Table, takesAnyWindow: true), book).Add(formula).Needed;

    /// <summary>
    /// True where a variable that is to be added needs one that is left out. It is then left out too.
    /// </summary>
    public bool IsLeftOut(string name, IEnumerable<string> inputs)
    {
        if (Layout.Names.Contains(name))
        {
            throw new InputException($"The product has {name} already. Leave it out, or give it another name.");
        }

        if (inputs.FirstOrDefault(Layout.LeftOut.Contains) is not { } lacking)
        {
            return false;
        }

        Layout = Layout with { LeftOut = [.. Layout.LeftOut, name] };
        _notes.Add(new VariableLeftOut($"it needs {lacking}.") { Variable = name });
        return true;
    }

    /// <summary>Puts a variable that has been included into the layout.</summary>
    public void Add(VariableLayout variable)
    {
        VariableLayout derived = variable with
        {
            Type = variable.Type with { Origin = MemberOrigin.Drawn },
            IsDerived = true,
        };
        Layout = Layout with { Variables = [.. Layout.Variables, derived] };
    }

    /// <summary>Puts a variable in the place of the one that has its name.</summary>
    public void Replace(VariableLayout variable) =>
        Layout = Layout with
        {
            Variables =
            [
                .. Layout.Variables.Select(each =>
                    each.Name == variable.Name ? variable with { IsDerived = each.IsDerived } : each
                ),
            ],
        };

    /// <summary>Has a derivation worked out for each slice, after those so far.</summary>
    public VariableLayout Include(Derivation derivation)
    {
        _derivations.Add(derivation);
        return derivation.Layout;
    }

    /// <summary>An operand as a variable of the stream. <paramref name="text"/> is how it was written.</summary>
    public VariableLayout VariableOf(Operand operand, string text) =>
        operand.Variable ?? Include(Pointwise.Of(FreeName(text), text, operand));

    /// <summary>
    /// The name of a part of a formula. It is that part's text, so that a note on it can be understood.
    /// </summary>
    public string FreeName(string text)
    {
        string name = text.All(letter => char.IsLetterOrDigit(letter) || letter == '_') ? $"({text})" : text;
        while (Layout.Names.Contains(name) || _derivations.Exists(derivation => derivation.Name == name))
        {
            name += "'";
        }

        return name;
    }

    public Operand OperandOf(NamedFormula named) => Once(named.Name, new NamedScope(named, this).Bind);

    /// <summary>Binds what a name stands for only once, and refuses a name that stands for itself.</summary>
    public Operand Once(string name, Func<Operand> bind)
    {
        if (_bound.TryGetValue(name, out Operand? operand))
        {
            return operand ?? throw new InputException($"The formula {name} is made from itself. Break that circle.");
        }

        if (_bound.Values.Count(each => each is null) >= MostNamesWithinNames)
        {
            throw new InputException(
                $"At {name}, named formulas lie over {MostNamesWithinNames} deep within each other. Join some of them."
            );
        }

        _bound[name] = null;
        return _bound[name] = bind();
    }

    private VariableLayout? Find(string text, bool takesAnyWindow)
    {
        string? name = NameAmong(
            Array.ConvertAll(Layout.Variables, variable => variable.Name),
            text,
            Table,
            takesAnyWindow
        );
        return Array.Find(Layout.Variables, variable => variable.Name == name);
    }

    /// <summary>A variable with a name from the table has that row's title and codes, if it is of that kind.</summary>
    private VariableLayout Named(FormulaText formula, Operand operand)
    {
        if (operand.Variable?.Name == formula.Name)
        {
            return operand.Variable;
        }

        bool isByName = formula.Body is NameSyntax;
        string text = formula.TextOf(formula.Body);
        string title = (isByName ? book.Formula(text)?.Title ?? operand.Variable?.Title : null) ?? text;
        if (
            operand is { Kind: OperandKind.Number, Meaning: null }
            && Table.Parse(formula.Name) is { Window: null, Variable: { IsOnPressure: false } listed }
            && listed.Name == formula.Name
            && Units.Between(operand.UnitsText, listed.Units) is { } conversion
        )
        {
            operand = operand.Converted(conversion, Measure.Of(listed.Units)) with { Meaning = listed };
        }

        // An event is filed at its lead, with no window.
        return Include(
            Pointwise.Of(formula.Name, title, operand, layout =>
                operand.Kind == OperandKind.Condition
                    ? layout with
                    {
                        Times = TimeAxis.Of(layout.Times.Leads, length: null),
                        Type = layout.Type with { Statistic = Statistic.Instant },
                    }
                    : layout with
                    {
                        Quantity = operand.Variable is { } same
                            ? same.Quantity with
                            {
                                Name = formula.Name,
                            }
                            : layout.Quantity,
                    }
            )
        );
    }
}
