"""The dashboard. Each of these imports only from those after it:

app        builds the views, and starts the batches that they ask for
screens/   the views that fill the terminal
session    the state that the views share
dialogs/   the forms and questions that open over a view
widgets/   the panels that both are made of
display/   styled text and charts
model/     the data on show, read from the workspace
background runs slow work in threads
"""
