<?xml version="1.0" encoding="UTF-8"?>
<refentry id="lathe">
  <refentryinfo>
    <productname>Lathe</productname>
    <corpauthor>The Lathe project</corpauthor>
  </refentryinfo>
  <refmeta>
    <refentrytitle>lathe</refentrytitle>
    <manvolnum>1</manvolnum>
    <refmiscinfo class="manual">User Commands</refmiscinfo>
  </refmeta>
  <refnamediv>
    <refname>lathe</refname>
    <refpurpose>apply XSLT 1.0, 2.0 and 3.0 stylesheets to XML documents</refpurpose>
  </refnamediv>

  <refsynopsisdiv>
    <cmdsynopsis>
      <command>lathe</command>
      <arg rep="repeat"><replaceable>option</replaceable></arg>
      <arg choice="plain"><replaceable>stylesheet</replaceable></arg>
      <arg choice="plain" rep="repeat"><replaceable>file</replaceable></arg>
    </cmdsynopsis>
    <cmdsynopsis>
      <command>lathe</command>
      <arg rep="repeat"><replaceable>option</replaceable></arg>
      <arg choice="plain" rep="repeat"><replaceable>file</replaceable></arg>
    </cmdsynopsis>
    <cmdsynopsis>
      <command>lathe</command>
      <arg rep="repeat"><replaceable>option</replaceable></arg>
      <arg choice="plain"><option>--check</option></arg>
      <arg choice="plain" rep="repeat"><replaceable>stylesheet</replaceable></arg>
    </cmdsynopsis>
    <cmdsynopsis>
      <command>lathe</command>
      <arg rep="repeat"><replaceable>option</replaceable></arg>
      <arg choice="plain"><option>--xpath</option></arg>
      <arg choice="plain"><replaceable>expr</replaceable></arg>
      <arg choice="plain" rep="repeat"><replaceable>file</replaceable></arg>
    </cmdsynopsis>
    <cmdsynopsis>
      <command>lathe</command>
      <arg rep="repeat"><replaceable>option</replaceable></arg>
      <arg choice="plain"><option>--xpath-version</option> 3.1</arg>
      <arg choice="plain"><option>--xpath</option></arg>
      <arg choice="plain"><replaceable>expr</replaceable></arg>
      <arg rep="repeat"><replaceable>file</replaceable></arg>
    </cmdsynopsis>
  </refsynopsisdiv>

  <refsect1>
    <title>Description</title>
    <para>Lathe applies a stylesheet to each file and writes the results to standard output. Without a stylesheet,
      each file names its own in an <literal>xml-stylesheet</literal> instruction. A file named <literal>-</literal>
      is standard input. A file that fails does not stop the others.</para>
    <para>A stylesheet whose <literal>version</literal> is 2.0 or more runs as XSLT 3.0. It needs no file if it has a
      template named <literal>xsl:initial-template</literal>, or if an option names where to start. Its errors show
      W3C's codes.</para>
    <para>Every option of xsltproc works. Options may follow operands, long ones may have one dash, a single value may
      be joined to its option by <literal>=</literal>, and two dashes alone end the options. Errors, warnings and the
      text of <literal>xsl:message</literal> go to standard error.</para>
  </refsect1>

  <refsect1>
    <title>Options</title>
    <refsect2>
      <title>What to do</title>
      <variablelist>
        <varlistentry>
          <term><option>-h</option></term>
          <term><option>--help</option></term>
          <listitem>
            <para>Print a summary of the options.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>-V</option></term>
          <term><option>--version</option></term>
          <listitem>
            <para>Print the version. With <option>--compat</option> the line begins as xsltproc's does, for the
              scripts that read it.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--check</option></term>
          <listitem>
            <para>Compile the first operand as <option>--strict</option> does, and run nothing. Each further operand
              is compiled too if it is a stylesheet, and otherwise parsed.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--xpath</option> <replaceable>EXPR</replaceable></term>
          <listitem>
            <para>Print the value of an expression for each file, one node to a line: text as it is, other nodes as
              markup. <option>--param</option> and <option>--stringparam</option> set its variables.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--xpath-version</option> <replaceable>VERSION</replaceable></term>
          <listitem>
            <para>Read the expression of <option>--xpath</option> and those of <option>--param</option> as XPath
              <literal>1.0</literal>, the default, or <literal>3.1</literal>. XPath 3.1 needs no file, prints one item
              to a line, and has the prefixes <literal>xs</literal>, <literal>fn</literal>, <literal>math</literal>,
              <literal>map</literal> and <literal>array</literal>. It contradicts <option>--compat</option>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--ns</option> <replaceable>PREFIX=URI</replaceable></term>
          <listitem>
            <para>Declare a prefix for <option>--xpath</option>. Those of the document element need no declaring. A
              default namespace needs a prefix, which in XPath 3.1 may be empty.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--explain</option></term>
          <listitem>
            <para>Print the optimised tree of the stylesheet or, with <option>--xpath</option>, of the expression,
              which then needs no file.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--dumpextensions</option></term>
          <listitem>
            <para>List the extension functions and elements.</para>
          </listitem>
        </varlistentry>
      </variablelist>
    </refsect2>
    <refsect2>
      <title>Running</title>
      <variablelist>
        <varlistentry>
          <term><option>--param</option> <replaceable>NAME</replaceable> <replaceable>EXPR</replaceable></term>
          <listitem>
            <para>Set a parameter, static or not, to the value of an XPath expression. For XSLT 3.0 that is XPath 3.1,
              with the prefixes <literal>xs</literal>, <literal>fn</literal>, <literal>math</literal>,
              <literal>map</literal> and <literal>array</literal>. The name is a QName or
              <literal>{uri}local</literal>. Of two values for one name, the later counts.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--stringparam</option> <replaceable>NAME</replaceable> <replaceable>TEXT</replaceable></term>
          <listitem>
            <para>Set a parameter, static or not, to a string, which may hold both kinds of quote. For XSLT 3.0 it is
              an <literal>xs:untypedAtomic</literal>, and is cast to the declared type.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--compat</option></term>
          <listitem>
            <para>Keep libxslt's departures from the standards. Starting the program under the name
              <literal>xsltproc</literal> does the same.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--strict</option></term>
          <listitem>
            <para>Refuse an XSLT 1.0 stylesheet that has any error, even one that no run reaches, as XSLT 3.0 always
              does. Otherwise the errors that <option>--compat</option> passes over are summed up in one warning, and
              an undefined variable, function or template ends the run only if it is reached. In XSLT 3.0, leave out
              the few departures of Saxon's that real stylesheets rely on. It contradicts
              <option>--compat</option>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--plugin</option> <replaceable>FILE</replaceable></term>
          <listitem>
            <para>Load extension functions, elements and output methods from a shared library. It may be given more
              than once. The library runs with all your rights.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>-j</option> <replaceable>N</replaceable></term>
          <term><option>--jobs</option> <replaceable>N</replaceable></term>
          <listitem>
            <para>Work on N files at once; 0 means one for each core. Results and messages keep the order of the
              files.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--seed-rand</option> <replaceable>N</replaceable></term>
          <listitem>
            <para>Make random numbers the same on every run.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--no-optimize</option></term>
          <listitem>
            <para>Run expressions and templates as they are written. The results are the same.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--stream</option></term>
          <listitem>
            <para>Read a file a record at a time, whatever its size, or else fail and say what in the stylesheet prevents that.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--no-stream</option></term>
          <listitem>
            <para>Read a file whole, however large it is. The results are the same.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--stream-above</option> <replaceable>SIZE</replaceable></term>
          <listitem>
            <para>Stream a file that is larger than this, as a pipe is, if the stylesheet allows. The default is 16 MiB.</para>
          </listitem>
        </varlistentry>
      </variablelist>
    </refsect2>
    <refsect2>
      <title>XSLT 2.0 and 3.0</title>
      <variablelist>
        <varlistentry>
          <term><option>--xslt-version</option> <replaceable>VERSION</replaceable></term>
          <listitem>
            <para>Run by the rules of XSLT <literal>1.0</literal> or <literal>3.0</literal>, whatever the stylesheet
              declares. Without it, a <literal>version</literal> of 2.0 or more selects 3.0. The value
              <literal>3.0</literal> contradicts <option>--compat</option>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--initial-template</option> <replaceable>NAME</replaceable></term>
          <listitem>
            <para>Start by calling this template. The name is a QName or <literal>{uri}local</literal>. A file is
              optional, and is the context item.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--initial-mode</option> <replaceable>NAME</replaceable></term>
          <listitem>
            <para>Start by applying templates to each file in this mode, which may be <literal>#default</literal> or
              <literal>#unnamed</literal>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--initial-function</option> <replaceable>NAME</replaceable></term>
          <listitem>
            <para>Start by calling this public function, and serialize its value. A file is optional.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--argument</option> <replaceable>EXPR</replaceable></term>
          <listitem>
            <para>Give the initial function its next argument. The expression is XPath 3.1 with the file, if there is
              one, as context item.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--package</option> <replaceable>FILE</replaceable></term>
          <listitem>
            <para>Offer a library package to <literal>xsl:use-package</literal>, which chooses by name and version.
              The option may be repeated.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--assertions</option></term>
          <listitem>
            <para>Check <literal>xsl:assert</literal>, which otherwise does nothing.</para>
          </listitem>
        </varlistentry>
      </variablelist>
    </refsect2>
    <refsect2>
      <title>Input</title>
      <variablelist>
        <varlistentry>
          <term><option>--html</option></term>
          <listitem>
            <para>Read the files as HTML.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--docbook</option></term>
          <listitem>
            <para>Read the files as SGML DocBook, by way of OpenSP's <literal>osx</literal>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--json</option></term>
          <listitem>
            <para>Read the files, or standard input if there is none, as JSON. It needs XSLT 3.0 or XPath 3.1, which
              read a file that ends in <literal>.json</literal> as JSON anyway.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--encoding</option> <replaceable>NAME</replaceable></term>
          <listitem>
            <para>Read the files in this encoding, whatever they declare.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--novalid</option></term>
          <listitem>
            <para>Do not load external DTDs. An entity that one of them may declare is left out with a warning, or
              refused with <option>--strict</option>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--nodtdattr</option></term>
          <listitem>
            <para>Do not supply the default attributes that DTDs declare.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--xinclude</option></term>
          <listitem>
            <para>Carry out XIncludes in the files and in what <literal>document()</literal>, <literal>doc()</literal>
              and <literal>collection()</literal> read.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--xincludestyle</option></term>
          <listitem>
            <para>Carry out XIncludes in stylesheets.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--path</option> <replaceable>FOLDERS</replaceable></term>
          <listitem>
            <para>Look for a missing file, by its last name, in these folders. Colons or spaces separate them, and the
              option may be repeated.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--catalogs</option></term>
          <listitem>
            <para>Also use the SGML catalogs in <literal>SGML_CATALOG_FILES</literal>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--nonet</option></term>
          <listitem>
            <para>Never use the network. This is always so: a URL is read from the local copy that a catalog
              gives.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--warnnet</option></term>
          <listitem>
            <para>Report each URL that has no local copy. This is always so.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--nodict</option></term>
          <listitem>
            <para>Accepted because xsltproc accepts it. It changes nothing.</para>
          </listitem>
        </varlistentry>
      </variablelist>
    </refsect2>
    <refsect2>
      <title>Output</title>
      <variablelist>
        <varlistentry>
          <term><option>-o</option> <replaceable>FILE</replaceable></term>
          <term><option>--output</option> <replaceable>FILE</replaceable></term>
          <listitem>
            <para>Write the result to a file, making missing folders. Secondary outputs are relative to it; end it
              with a slash to name only their folder. The file is replaced only by a complete result, and in XSLT
              1.0 not by an empty one.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--output-dir</option> <replaceable>FOLDER</replaceable></term>
          <listitem>
            <para>Write one result for each file. It is named by the file's path below the deepest folder that holds
              all the files, and ends in <literal>.xml</literal>, <literal>.html</literal>, <literal>.xhtml</literal>,
              <literal>.json</literal> or <literal>.txt</literal> if <literal>xsl:output</literal> or
              <option>--serialize</option> names that method.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--suffix</option> <replaceable>SUFFIX</replaceable></term>
          <listitem>
            <para>End the names in <option>--output-dir</option> with this, such as <literal>.fo</literal>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--serialize</option> <replaceable>NAME=VALUE</replaceable></term>
          <listitem>
            <para>Override an attribute of the unnamed <literal>xsl:output</literal> for the main result, as in
              <literal>indent=yes</literal> or <literal>method=json</literal>. It works with any XSLT version, and may
              be repeated.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--svrl</option></term>
          <listitem>
            <para>Take the result as the report of a Schematron validator, and print a line for each rule that failed.
              The status is 12 if one is an error. With <option>--output</option> or <option>--output-dir</option> the
              reports are saved too.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--depfile</option> <replaceable>FILE</replaceable></term>
          <listitem>
            <para>After a successful run, write a Make or Ninja rule that makes the results depend on every file read:
              stylesheets, packages, documents, texts, DTDs, entities, catalogs and the folders of collections.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--noout</option></term>
          <listitem>
            <para>Discard the main result. Secondary outputs are still written.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--debug</option></term>
          <listitem>
            <para>Write the result as an outline of its nodes.</para>
          </listitem>
        </varlistentry>
      </variablelist>
    </refsect2>
    <refsect2>
      <title>Restrictions and limits</title>
      <variablelist>
        <varlistentry>
          <term><option>--sandbox</option> <replaceable>FOLDER</replaceable></term>
          <listitem>
            <para>Let stylesheets, expressions and documents read and write only inside this folder, and hide the
              environment from them. The option may be repeated. Files named on the command line, and those that a
              catalog maps to, stay within reach.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--nowrite</option></term>
          <listitem>
            <para>Write no file, not even that of <option>--output</option>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--nomkdir</option></term>
          <listitem>
            <para>Make no folder.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--writesubtree</option> <replaceable>FOLDER</replaceable></term>
          <listitem>
            <para>Write files only inside this folder.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--max-time</option> <replaceable>SECONDS</replaceable></term>
          <listitem>
            <para>Stop compiling the stylesheet, parsing a file or transforming it once that step has taken this long.
              The number may have a fraction, and the unit <literal>ms</literal>, <literal>s</literal>,
              <literal>m</literal> or <literal>h</literal>.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--max-memory</option> <replaceable>SIZE</replaceable></term>
          <listitem>
            <para>Let the work on one file hold this much memory, its tree included. The number may end in
              <literal>K</literal>, <literal>M</literal> or <literal>G</literal>, which are powers of 1024. By default a
              transformation may hold 3 GiB plus 64 times its input.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--max-output</option> <replaceable>SIZE</replaceable></term>
          <listitem>
            <para>Let one file's results and <literal>xsl:message</literal> text come to this many bytes.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--maxdepth</option> <replaceable>N</replaceable></term>
          <listitem>
            <para>Let templates call each other N deep, tail calls included. The defaults are 250,000, and 20,000,000
              for tail calls.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--maxvars</option> <replaceable>N</replaceable></term>
          <listitem>
            <para>Let N variables be live at once. The default is 50,000,000.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--maxparserdepth</option> <replaceable>N</replaceable></term>
          <listitem>
            <para>Let elements nest N deep. The default is 100,000.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--huge</option></term>
          <listitem>
            <para>Lift the default limits on the nesting of elements, entity expansion and memory.</para>
          </listitem>
        </varlistentry>
      </variablelist>
    </refsect2>
    <refsect2>
      <title>Watching a run</title>
      <variablelist>
        <varlistentry>
          <term><option>-v</option></term>
          <term><option>--verbose</option></term>
          <listitem>
            <para>Report each file read, each template run with its source node, and each instruction.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--load-trace</option></term>
          <listitem>
            <para>Report each file read, catalogs aside. With <option>--jobs</option> these lines come as the files
              are read.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--timing</option></term>
          <listitem>
            <para>Report the time of each step. The result is written as it is made, so saving is part of
              applying.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--repeat</option></term>
          <listitem>
            <para>Parse, transform and serialize each file 20 times, or 100 times if given twice. Only the compiled
              stylesheet is kept between runs.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term><option>--profile</option></term>
          <term><option>--norman</option></term>
          <listitem>
            <para>Report the calls of each template and the time spent in it, without that in the templates it
              calls.</para>
          </listitem>
        </varlistentry>
      </variablelist>
    </refsect2>
  </refsect1>

  <refsect1>
    <title>Exit status</title>
    <para>With several files, the status is that of the last one that failed. With <option>--compat</option>, a failed
      transformation ends as xsltproc 1.1.35 really does: 9 for a restriction, otherwise 11 whenever
      <option>--output</option> is given, 10 for a limit or a malformed <option>--param</option>, and 9 in place of
      7.</para>
    <variablelist>
      <varlistentry>
        <term>0</term>
        <listitem>
          <para>Success.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>1</term>
        <listitem>
          <para>An operand is missing.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>2</term>
        <listitem>
          <para>An option has a missing or wrong value, or contradicts another.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>3</term>
        <listitem>
          <para>An option is unknown.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>4</term>
        <listitem>
          <para>The stylesheet cannot be read or parsed.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>5</term>
        <listitem>
          <para>The stylesheet has an error.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>6</term>
        <listitem>
          <para>A document cannot be read or parsed.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>7</term>
        <listitem>
          <para>The output method or encoding is unknown, or cannot represent the result.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>9</term>
        <listitem>
          <para>The transformation met an error, a limit or a restriction.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>10</term>
        <listitem>
          <para><literal>xsl:message</literal> ended the transformation.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>11</term>
        <listitem>
          <para>A result could not be written.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>12</term>
        <listitem>
          <para>With <option>--svrl</option>: every file was checked, and one or more are invalid.</para>
        </listitem>
      </varlistentry>
    </variablelist>
  </refsect1>

  <refsect1>
    <title>Environment</title>
    <variablelist>
      <varlistentry>
        <term><envar>XML_CATALOG_FILES</envar></term>
        <listitem>
          <para>The XML catalogs, separated by spaces. The default is <literal>/etc/xml/catalog</literal>.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term><envar>SGML_CATALOG_FILES</envar></term>
        <listitem>
          <para>The catalogs for <option>--catalogs</option>, separated by colons.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term><envar>SOURCE_DATE_EPOCH</envar></term>
        <listitem>
          <para>The current time for <literal>current-dateTime()</literal> and EXSLT's date functions, in seconds
            since 1970. The time zone is then UTC.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term><envar>NO_COLOR</envar></term>
        <listitem>
          <para>If it is not empty, errors on a terminal have no colour.</para>
        </listitem>
      </varlistentry>
    </variablelist>
  </refsect1>

  <refsect1>
    <title>Examples</title>
    <programlisting>lathe -o invoice.html --stringparam title Reminder invoice.xsl invoice.xml
lathe --jobs 0 --output-dir site page.xsl pages/*.xml
lathe --svrl --jobs 0 validator.xsl invoices/*.xml
lathe --initial-template main --serialize indent=yes report.xsl
lathe --xpath 'sum(//item/@quantity)' invoice.xml
lathe --xpath-version 3.1 --xpath '?orders?*[?total gt 100]?id' orders.json</programlisting>
  </refsect1>

  <refsect1>
    <title>See also</title>
    <para><citerefentry><refentrytitle>xsltproc</refentrytitle><manvolnum>1</manvolnum></citerefentry></para>
  </refsect1>
</refentry>
