using System.Globalization;
using Pidgin;
using Pidgin.Expression;
using static Pidgin.Parser;
using static Pidgin.Parser<char>;

namespace PPSuite.Engine.Formulas;

/// <summary>The grammar of formulas. docs/formulas.md describes the language.</summary>
internal static class FormulaParser
{
    public const string Negation = "negative";
    public const string ValueLabel = "a number, a variable or '('";

    private static readonly string[] Keywords = ["and", "or", "not"];

    /// <summary>After their first argument these take ids or units, which are not formulas.</summary>
    private static readonly string[] FunctionsOfTexts = ["group", "total", "value"];

    private static readonly Parser<char, string> Word = Map(
        (first, rest) => first + rest,
        Token(char.IsLetter),
        Token(letter => char.IsLetterOrDigit(letter) || letter is '_' or '.').ManyString()
    );

    private static readonly Parser<char, string> PlainWord = Try(Word.Where(word => !IsKeyword(word)));
    private static readonly Parser<char, string> Digits = Token(char.IsAsciiDigit).AtLeastOnceString();
    private static readonly Parser<char, string> Quoted = AnyCharExcept('"')
        .ManyString()
        .Between(Char('"'), Char('"').Labelled("'\"'"));

    public static Parser<char, Syntax> Expression { get; } = Operations();

    /// <summary>A name, and after '=' its formula. The name may stand alone.</summary>
    public static Parser<char, (NameSyntax Name, Syntax? Body)> Definition(bool needsBody)
    {
        Parser<char, NameSyntax> name = Spanned(Word.Labelled("a name"), (start, end, word) =>
            new NameSyntax(start, end, word)
        );
        Parser<char, Syntax?> body = Sign("=").Then(Expression).Select(Syntax? (found) => found);
        return Map((named, found) => (named, found), name, needsBody ? body : body.Or(Return<Syntax?>(null)));
    }

    public static Parser<char, string> Sign(string sign) =>
        Try(String(sign)).Labelled($"'{sign}'").Before(SkipWhitespaces);

    private static bool IsKeyword(string word) => Keywords.Contains(word, StringComparer.OrdinalIgnoreCase);

    private static Parser<char, string> Keyword(string keyword) =>
        Lookahead(Try(Token(char.IsLetter).Or(Token(char.IsDigit)).Or(Char('_')).ManyString()))
            .Where(word => word.Equals(keyword, StringComparison.OrdinalIgnoreCase))
            .Then(CIString(keyword))
            .Before(SkipWhitespaces);

    private static Parser<char, TResult> Spanned<T, TResult>(Parser<char, T> parser, Func<int, int, T, TResult> make) =>
        Map((start, found, end) => make(start, end, found), CurrentOffset, parser, CurrentOffset)
            .Before(SkipWhitespaces);

    private static CallSyntax Call(int start, int end, string function, params Syntax[] arguments) =>
        new(start, end, function, arguments) { Depth = 1 + arguments.Max(argument => argument.Depth) };

    /// <summary>From the operators that bind most tightly to those that bind least.</summary>
    private static Parser<char, Syntax> Operations()
    {
        Parser<char, string> minus = Sign("-").Or(Sign("−"));
        Parser<char, Func<Syntax, Syntax>> signs = OneOf(Prefix(minus, Negation), Prefix(Sign("+"), "+"));
        Parser<char, Syntax> value = Value();
        Parser<char, Syntax> exponent = ExpressionParser.Build(value, [Operator.Prefix(signs)]);
        Parser<char, Func<Syntax, Syntax>> raised = Map(
            Func<Syntax, Syntax> (power, right) => left => power(left, right),
            Infix(Sign("**").Or(Sign("^")), "^"),
            exponent
        );
        string[] comparisons = ["<=", ">=", "==", "!=", "<", ">"];
        return ExpressionParser.Build(
            value,
            [
                Operator.Postfix(raised),
                Operator.PrefixChainable(signs),
                Operator.InfixL(Infix(Sign("*"), "*")).And(Operator.InfixL(Infix(Sign("/"), "/"))),
                Operator.InfixL(Infix(Sign("+"), "+")).And(Operator.InfixL(Infix(minus, "-"))),
                Operator.InfixL(OneOf(comparisons.Select(sign => Infix(Sign(sign), sign)))),
                Operator.PrefixChainable(Prefix(Keyword("not"), "not")),
                Operator.InfixL(Infix(Keyword("and"), "and")),
                Operator.InfixL(Infix(Keyword("or"), "or")),
            ]
        );
    }

    private static Parser<char, Func<Syntax, Syntax, Syntax>> Infix(Parser<char, string> sign, string function) =>
        CurrentOffset
            .Before(sign)
            .Select(
                Func<Syntax, Syntax, Syntax> (at) =>
                    (left, right) => Call(left.Start, right.End, function, left, right) with { Caret = at }
            );

    /// <summary>A minus belongs to its number, since -5 degC is not the negative of 5 degC.</summary>
    private static Parser<char, Func<Syntax, Syntax>> Prefix(Parser<char, string> sign, string function) =>
        CurrentOffset
            .Before(sign)
            .Select(
                Func<Syntax, Syntax> (at) =>
                    operand =>
                        (function, operand) switch
                        {
                            ("+", _) => operand,
                            (Negation, NumberSyntax number) => number with
                            {
                                Start = at,
                                Caret = at,
                                Value = -number.Value,
                            },
                            _ => Call(at, operand.End, function, operand),
                        }
            );

    private static Parser<char, Syntax> Value()
    {
        Parser<char, Syntax> bracketed = Spanned(
            Sign("(").Then(Rec(() => Expression)).Before(Closing()),
            (start, end, inner) => inner with { Start = start, End = end }
        );

        // A table's column may have spaces in its name.
        Parser<char, string> words = Map(
            (first, rest) => string.Join(' ', rest.Prepend(first)),
            PlainWord,
            Try(Char(' ').Then(PlainWord)).Many()
        );
        Parser<char, Syntax> name = Spanned(words.Or(Quoted), Syntax (start, end, text) =>
            new NameSyntax(start, end, text)
        );
        return OneOf(bracketed, Number(), Function(), name, Fail<Syntax>().Labelled(ValueLabel));
    }

    private static Parser<char, char> Closing() => Char(')').Labelled("')'");

    private static Parser<char, Syntax> Number()
    {
        static Parser<char, string> Joined(params Parser<char, string>[] parts) =>
            Try(Sequence(parts)).Select(string.Concat);
        static Parser<char, string> Optional(Parser<char, string> part) => part.Or(Return(""));

        Parser<char, string> mantissa = Joined(Digits, Optional(Joined(String("."), Optional(Digits))))
            .Or(Joined(String("."), Digits));
        Parser<char, string> exponent = Joined(CIString("e"), Optional(OneOf("+-").Select(char.ToString)), Digits);
        Parser<char, string> symbol = Try(
            Token(letter => char.IsLetter(letter) || letter is '°' or '%' or '_' or '℃')
                .AtLeastOnceString()
                .Where(word => !IsKeyword(word))
        );

        // In 10 mm/h the h is a unit, and in 10 mm/tp6 the tp6 is not.
        Parser<char, string> known = Try(symbol.Where(Measure.IsSymbol));
        Parser<char, string> divisor = Joined(
            String("/"),
            known,
            Optional(String("2").Or(String("²"))),
            Not(LetterOrDigit).ThenReturn("")
        );
        Parser<char, string> further = divisor.Or(Joined(String(" "), known, String("-"), Digits));
        Parser<char, string> units = Joined(
            SkipWhitespaces.ThenReturn(""),
            symbol,
            Optional(Digits),
            Token(char.IsLetter).ManyString(),
            further.ManyString()
        );
        return Spanned(
            Map((number, unit) => (Number: number, Units: unit), Joined(mantissa, Optional(exponent)), Optional(units)),
            Syntax (start, end, found) =>
                new NumberSyntax(start, end, double.Parse(found.Number, CultureInfo.InvariantCulture), found.Units)
        );
    }

    private static Parser<char, Syntax> Function()
    {
        static Parser<char, Syntax> TextOf(Parser<char, string> text) =>
            Spanned(text, Syntax (start, end, found) => new TextSyntax(start, end, found.Trim()));

        Parser<char, Syntax> formula = Rec(() => Expression);
        Parser<char, string> zone = Token(char.IsWhiteSpace).Then(AnyCharExcept(",)").ManyString());
        Parser<char, Syntax> day = TextOf(
            Try(String("day").Then(zone.Or(Return(""))).Before(Lookahead(Char(')')))).Select(name => $"day {name}")
        );
        Parser<char, Syntax> id = TextOf(Quoted.Or(AnyCharExcept(",)").AtLeastOnceString().Labelled("a name")));
        Parser<char, Syntax> path = TextOf(Quoted.Or(AnyCharExcept(')').AtLeastOnceString().Labelled("a path")));

        Parser<char, (string Function, Syntax[] Arguments)> ArgumentsOf(string function)
        {
            Parser<char, Syntax> later = function switch
            {
                "power" => path,
                _ when FunctionsOfTexts.Contains(function) => id,
                _ => day.Or(formula),
            };
            return Map(
                (first, rest) => (function, rest.Prepend(first).ToArray()),
                formula,
                Sign(",").Then(later).Many()
            );
        }

        return Spanned(
            Try(PlainWord.Before(SkipWhitespaces).Before(Sign("("))).Then(ArgumentsOf).Before(Closing()),
            Syntax (start, end, found) => Call(start, end, found.Function, found.Arguments)
        );
    }
}
