using System.Globalization;
using System.Xml.Linq;

namespace Lolipop.Simulation.Runs;

/// <summary>Draws regret curves as SVG. Regret is on a log scale, since good and bad learners differ a hundredfold.</summary>
/// <remarks>Plotting libraries bring native drawing code for every platform, which would be most of the tool's size.</remarks>
internal static class RegretChart
{
    private const int Width = 480;
    private const int Height = 300;
    private const int Left = 58;
    private const int Right = 370;
    private const int Top = 40;
    private const int Bottom = 256;
    private const int LabelSpacing = 13;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] Colours = ["#c2185b", "#777777", "#b8860b", "#009e73", "#0072b2", "#5e3c99"];

    /// <summary>One panel for each title, two to a row. The first curve of each is drawn boldest.</summary>
    public static string Draw(params IReadOnlyList<(string Title, IReadOnlyList<Summary> Agents)> panels)
    {
        var (width, height) = (Width * Math.Min(2, panels.Count), Height * ((panels.Count + 1) / 2));
        return Element("svg", ("viewBox", $"0 0 {width} {height}"), ("width", width), ("style", "font: 11px sans-serif"))
            .With(Element("rect", ("width", width), ("height", height), ("fill", "white")))
            .With(panels.Select((panel, i) =>
                Element("g", ("transform", $"translate({Width * (i % 2)} {Height * (i / 2)})"))
                    .With(Panel(panel.Title, panel.Agents))))
            .ToString() + "\n";
    }

    private static IEnumerable<XElement> Panel(string title, IReadOnlyList<Summary> agents)
    {
        var curves = agents.Select(agent => agent.Curve).ToList();
        var episodes = curves[0][^1].Episodes;
        var top = (int)Math.Ceiling(Math.Log10(Math.Max(1e-9, curves.Max(curve => curve[^1].Regret))));
        var bottom =
            Math.Clamp((int)Math.Floor(Math.Log10(Math.Max(1e-12, curves.Min(curve => curve[0].Regret)))), top - 5, top - 1);

        yield return Text(Left, 24, string.Concat(title.Where(System.Xml.XmlConvert.IsXmlChar)), "start")
            .With(new XAttribute("font-size", 14));
        yield return Text((Left + Right) / 2, Bottom + 32, "episodes (simulated)", "middle");
        yield return Text(0, 0, "regret so far", "middle")
            .With(new XAttribute("transform", $"translate(12 {(Top + Bottom) / 2}) rotate(-90)"));
        for (var power = bottom; power <= top; power++)
        {
            var y = Y(Math.Pow(10, power));
            yield return Element("line", ("x1", Left), ("x2", Right), ("y1", y), ("y2", y), ("stroke", "#dddddd"));
            yield return Text(
                Left - 5, y + 4, Math.Pow(10, power).ToString("#,0.#########", CultureInfo.InvariantCulture), "end");
        }

        for (var quarter = 0; quarter <= 4; quarter++)
        {
            yield return Text(
                X(episodes * (quarter / 4.0)),
                Bottom + 16,
                (episodes * (quarter / 4.0)).ToString("N0", CultureInfo.InvariantCulture),
                "middle");
        }

        var labelY = double.NegativeInfinity;
        foreach (var (i, curve) in curves.Index().OrderByDescending(entry => entry.Item[^1].Regret))
        {
            var colour = Colours[i % Colours.Length];
            var points =
                string.Join(' ', curve.Select(point => FormattableString.Invariant($"{X(point.Episodes)},{Y(point.Regret)}")));
            labelY = Math.Max(Y(curve[^1].Regret) + 4, labelY + LabelSpacing);
            yield return Element(
                "polyline", ("points", points), ("fill", "none"), ("stroke", colour), ("stroke-width", i == 0 ? 2.5 : 1.25));
            yield return Text(Right + 6, labelY, agents[i].Agent, "start").With(new XAttribute("fill", colour));
        }

        double X(double played) => Math.Round(Left + ((Right - Left) * played / episodes), 1);

        double Y(double regret) =>
            Math.Round(Bottom - ((Bottom - Top) * Math.Max(0, Math.Log10(regret) - bottom) / (top - bottom)), 1);
    }

    private static XElement Text(double x, double y, string text, string anchor) =>
        Element("text", ("x", x), ("y", y), ("text-anchor", anchor)).With(text);

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    private static XElement With(this XElement element, object content)
    {
        element.Add(content);
        return element;
    }
}
