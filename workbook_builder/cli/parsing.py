"""click's commands and parameters, with their help and their refusals in the user's language."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from workbook_builder.errors import InputError
from workbook_builder.text.messages import Message, Phrase, any_of, suggestion


class Option(click.Option):
    def __init__(self, names: str, about: Message, value: Phrase = "", **settings: Any) -> None:
        """`names` is the flag and then, if it differs, the name of the function's parameter.

        `value` is what the help calls the word after the flag.
        """
        super().__init__(names.split(), **settings)
        self.about, self.value = about, value


class Argument(click.Argument):
    def __init__(self, name: str, label: Message, about: Message, **settings: Any) -> None:
        super().__init__([name], **settings)
        self.label, self.about = label, about


class Command(click.Command):
    allow_extra_args = True  # so that we are the ones to refuse them

    def __init__(self, *arguments: Any, about: Message, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.about = about

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = [param for param in self.params if isinstance(param, Option)]
        for word in args:  # a word processor turns two hyphens into a dash
            flag = re.sub(r"^[-–—−]+", "--", typed := word.partition("=")[0])
            if flag != typed and any(flag in option.opts for option in options):
                hint = Message("did_you_mean", word=flag)
                raise _refusal(ctx, Message("no_such_option", name=typed, hint=hint))
        with _refusing(ctx):
            extra = super().parse_args(ctx, args)
        if extra:
            cause = Message("extra_words", words=" ".join(extra))
            if flags := [option.opts[0] for option in options if not option.is_flag]:
                cause = Message("with_hint", cause=cause, hint=Message("flag_first", flags=flags))
            raise _refusal(ctx, cause)
        return extra

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        arguments = [param for param in self.params if isinstance(param, Argument)]
        options = [param for param in self.params if isinstance(param, Option)]
        usage = [*map(_in_usage, arguments), f"[{Message('word_options')}]"]
        _introduce(formatter, ctx.command_path, " ".join(usage), self.about)
        _section(formatter, Message("arguments"), [(str(a.label), str(a.about)) for a in arguments])
        rows = [(_with_value(option), str(option.about)) for option in options]
        _section(formatter, Message("options"), [*rows, ("--help", str(Message("help_help")))])


class Program(click.Group):
    command_class = Command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args:
            click.echo(ctx.get_help(), err=True)
            ctx.exit(2)
        with _refusing(ctx):
            return super().parse_args(ctx, args)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.commands:
            hint = suggestion(args[0], self.commands)
            raise _refusal(ctx, Message("no_such_command", name=args[0], hint=hint))
        return super().resolve_command(ctx, args)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        usage = f"{Message('word_command')} [{Message('word_options')}]"
        _introduce(formatter, ctx.command_path, usage, Message("help_program"))
        commands = [(n, str(c.about)) for n, c in self.commands.items() if isinstance(c, Command)]
        _section(formatter, Message("commands"), commands)
        formatter.write(f"\n{Message('help_start')}\n")


def named_columns(ctx: click.Context, _: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    """From `--column id=B`."""
    for text in given:
        if "=" not in text:
            raise _refusal(ctx, Message("column_needs_field", text=text))
    return dict(text.split("=", 1) for text in given)


def _introduce(formatter: click.HelpFormatter, path: str, usage: str, about: Message) -> None:
    formatter.write(f"{Message('usage')} {path} {usage}\n\n")
    formatter.write_text(str(about))


def _section(formatter: click.HelpFormatter, title: Message, rows: list[tuple[str, str]]) -> None:
    if rows:
        with formatter.section(str(title)):
            formatter.write_dl(rows)


def _in_usage(argument: Argument) -> str:
    label = str(argument.label) if argument.required else f"[{argument.label}]"
    return label if argument.nargs == 1 else f"{label}..."


def _with_value(option: Option) -> str:
    if option.is_flag:
        return option.opts[0]
    if isinstance(option.type, click.Choice):
        return f"{option.opts[0]} {'|'.join(option.type.choices)}"
    return f"{option.opts[0]} {option.value}"


@contextmanager
def _refusing(ctx: click.Context) -> Iterator[None]:
    try:
        yield
    except click.UsageError as error:
        raise _refusal(ctx, _cause(ctx, error)) from None


def _refusal(ctx: click.Context, cause: Message) -> InputError:
    hint = Message("see_help", command=ctx.command_path)
    return InputError(Message("with_hint", cause=cause, hint=hint))


def _cause(ctx: click.Context, error: click.UsageError) -> Message:
    options = {flag: param for param in ctx.command.get_params(ctx) for flag in param.opts}
    if isinstance(error, click.NoSuchOption):
        hint = suggestion(error.option_name, [flag for flag in options if flag.startswith("-")])
        return Message("no_such_option", name=error.option_name, hint=hint)
    if isinstance(error, click.BadOptionUsage):
        if getattr(options[error.option_name], "is_flag", False):
            return Message("takes_no_value", name=error.option_name)
        return Message("takes_a_value", name=error.option_name)
    param = getattr(error, "param", None)
    if isinstance(error, click.MissingParameter) and isinstance(param, Argument):
        return Message("argument_needed", name=param.label, about=param.about)
    if isinstance(param, Argument):
        return Message("argument_unknown", name=param.label, about=param.about)
    if isinstance(param, Option):
        choices = getattr(param.type, "choices", None)
        wanted = any_of(choices) if choices else Message("a_count")
        return Message("at", place=param.opts[0], cause=Message("expected", value=wanted))
    return Message("command_unreadable")
